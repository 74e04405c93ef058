package dev.stoker.cli.kafka;

import static dev.stoker.cli.harness.Product.PATIENCE;
import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.LogBatch;
import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.harness.Bodies;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Subscription;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TailBuilder;
import dev.stoker.kafka.TopicSetup;
import dev.stoker.schemas.Topic;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The shared Kafka clients against a real broker. */
class ClientsIT {
  private static EmbeddedBroker broker;
  private static Cluster cluster;
  private static Publisher publisher;
  private static DataWriter writer;
  private static DataReader reader;

  @BeforeAll
  static void start(@TempDir Path directory) {
    broker = EmbeddedBroker.start(directory, 0, Map.of());
    cluster = KafkaRig.cluster(broker, "clients", Map.of());
    TopicSetup.create(cluster, KafkaRig.LAYOUT);
    publisher = Publisher.open(cluster, "test", Topic.DATA, Topic.LOGS);
    writer = new DataWriter(publisher);
    reader = new DataReader(cluster);
  }

  @AfterAll
  static void stop() {
    reader.close();
    publisher.close();
    broker.close();
  }

  private static <T> T get(CompletableFuture<T> future) {
    return future.orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS).join();
  }

  private static ByteBuffer random(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return ByteBuffer.wrap(bytes);
  }

  @Test
  void twoUploadsUnderOneIdDoNotMix() {
    StreamId id = StreamId.toRunner("app", "repeated");
    var first = writer.writeBody(id, random(3_000_000));
    var second = writer.writeBody(id, random(3_000_001));

    var secondRead = Bodies.read(reader, id, get(second));
    var firstRead = Bodies.read(reader, id, get(first));

    assertThat(get(firstRead)).isEqualTo(random(3_000_000));
    assertThat(get(secondRead)).isEqualTo(random(3_000_001));
  }

  @Test
  void aPausedStreamHoldsNobodyUpAndLosesNothing() throws Exception {
    StreamId id = StreamId.fromRunner("app", "stream", 1);
    ChunkStream stream = writer.open(id);
    List<String> slow = new CopyOnWriteArrayList<>();
    Subscription paused =
        reader.subscribe(
            id, get(stream.range()), chunk -> slow.add(UTF_8.decode(chunk.getData()).toString()));
    get(stream.write(ChunkKind.BYTES, UTF_8.encode("one")));
    eventually("the first chunk").until(() -> slow.size() == 1);

    paused.pause();
    KafkaRig.produce(cluster, Topic.DATA, "stream", new byte[] {1, 2, 3});
    get(stream.write(ChunkKind.BYTES, UTF_8.encode("two")));
    DataRange whole = get(stream.finish(ChunkKind.END, ByteBuffer.allocate(0)));
    assertThat(get(Bodies.read(reader, id, whole))).isEqualTo(UTF_8.encode("onetwo"));
    assertThat(slow).containsExactly("one");

    paused.resume();
    get(paused.done());
    assertThat(slow).containsExactly("one", "two", "");
  }

  @Test
  void aBodyThatIsGoneFailsRatherThanHangs() throws Exception {
    StreamId id = StreamId.toRunner("app", "expired");
    DataRange range = get(writer.writeBody(id, random(600_000)));
    assertThatThrownBy(() -> get(Bodies.read(reader, StreamId.toRunner("other", "expired"), range)))
        .hasMessageContaining("is missing a part");
    assertThatThrownBy(() -> get(Bodies.read(reader, id, new DataRange(99, 0L, 1L, 1L))))
        .hasMessageContaining("invalid range");

    try (Admin admin = cluster.admin()) {
      var partition = new TopicPartition(cluster.name(Topic.DATA), range.getPartition());
      admin
          .deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(range.getLastOffset())))
          .all()
          .get();
    }

    assertThatThrownBy(() -> get(Bodies.read(reader, id, range)))
        .hasMessageContaining("no longer retained");
  }

  @Test
  void aTailSkipsGarbageAndOtherKeysAndSeesAbortedRecordsOnlyIfAsked() throws Exception {
    get(publisher.send(Topic.LOGS, logs("a", "first")));
    get(publisher.send(Topic.LOGS, logs("b", "another app")));
    KafkaRig.produce(cluster, Topic.LOGS, "a", "garbage".getBytes(UTF_8));
    KafkaRig.produce(
        cluster, Topic.LOGS, "a", cluster.format(Topic.LOGS).encode(logs("b", "wrong key")));
    try (var producer = KafkaRig.producer(cluster, Map.of("transactional.id", "test"))) {
      producer.initTransactions();
      producer.beginTransaction();
      producer
          .send(
              new ProducerRecord<>(
                  cluster.name(Topic.LOGS),
                  "a".getBytes(UTF_8),
                  cluster.format(Topic.LOGS).encode(logs("a", "aborted"))))
          .get();
      producer.abortTransaction();
    }
    long last = get(publisher.send(Topic.LOGS, logs("a", "last"))).offset();
    KafkaRig.readUntil(cluster, Topic.LOGS, batch -> batch.getRunner().equals("last"));

    assertThat(read(Tail.of(cluster, Topic.LOGS).key("a"))).containsExactly("first", "last");
    assertThat(read(Tail.of(cluster, Topic.LOGS).key("a").uncommitted()))
        .containsExactly("first", "aborted", "last");
    assertThat(read(Tail.of(cluster, Topic.LOGS).fromOffset(last))).containsExactly("last");
    assertThat(read(Tail.of(cluster, Topic.LOGS).fromTime(Long.MAX_VALUE))).isEmpty();
    assertThat(read(Tail.of(cluster, Topic.LOGS).fromEnd())).isEmpty();
  }

  private static LogBatch logs(String app, String runner) {
    return new LogBatch(app, runner, 0L, List.of(), 0L);
  }

  private static List<String> read(TailBuilder<LogBatch> source) {
    List<String> runners = new ArrayList<>();
    try (Tail<LogBatch> tail = source.open()) {
      tail.readToEnd(entry -> runners.add(entry.value().getRunner()));
    }
    return runners;
  }

  @Test
  void aMissingTopicIsNamed() {
    Cluster empty = KafkaRig.cluster(broker, "nothing", Map.of());

    assertThatThrownBy(() -> Tail.of(empty, Topic.APPS).open())
        .hasMessageContaining("has no topic nothing.apps");
    assertThatThrownBy(() -> Publisher.open(empty, "test", Topic.EVENTS))
        .hasMessageContaining("has no topic nothing.events");
  }

  @Test
  void topicsThatBreakTheRulesAreRefused() throws Exception {
    Cluster wrong = KafkaRig.cluster(broker, "wrong", Map.of());
    try (Admin admin = wrong.admin()) {
      admin.createTopics(List.of(new NewTopic("wrong.events", 1, (short) 1))).all().get();
      assertThatThrownBy(() -> TopicSetup.create(wrong, KafkaRig.LAYOUT))
          .hasMessage(
              "wrong.events has message.timestamp.type=CreateTime; it must be LogAppendTime");

      admin.createPartitions(Map.of("wrong.events", NewPartitions.increaseTo(2))).all().get();
    }
    eventually("the new partition")
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> TopicSetup.await(wrong))
                    .hasMessageStartingWith(
                        "wrong.events has 2 partitions and wrong.snapshots has 1"));
  }
}
