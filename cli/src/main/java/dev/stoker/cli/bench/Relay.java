package dev.stoker.cli.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.kafka.Cluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/**
 * The floor for dispatch: a record is written to one topic, copied to a second by a bare consumer
 * and producer, and read from there. Nothing is decoded, stored or committed.
 */
final class Relay implements AutoCloseable {
  private static final String IN = "relay.in";
  private static final String OUT = "relay.out";
  private static final byte[] VALUE = Caller.BODY.getBytes(UTF_8);

  /** From each write to the first topic until its read from the second. */
  final Stopwatch hops = new Stopwatch();

  private final Cluster cluster;
  private final Producer<byte[], byte[]> source;
  private final Producer<byte[], byte[]> copier;
  private final List<Thread> readers;
  private volatile boolean closed;
  private long sent;

  Relay(Cluster cluster) {
    this.cluster = cluster;
    try (Admin admin = cluster.admin()) {
      admin
          .createTopics(List.of(new NewTopic(IN, 1, (short) 1), new NewTopic(OUT, 1, (short) 1)))
          .all()
          .toCompletionStage()
          .toCompletableFuture()
          .join();
    }
    source = producer("relay-source");
    copier = producer("relay");
    readers =
        List.of(
            read(IN, record -> write(copier, OUT, record.key(), record.value())),
            read(OUT, record -> hops.stop(new String(record.key(), UTF_8))));
  }

  void send(long dueNanos) {
    String id = "record-" + sent++;
    hops.start(id, dueNanos);
    write(source, IN, id.getBytes(UTF_8), VALUE);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost record leaves the stopwatch running.
  private static void write(Producer<byte[], byte[]> to, String topic, byte[] key, byte[] value) {
    to.send(new ProducerRecord<>(topic, key, value));
  }

  private Producer<byte[], byte[]> producer(String name) {
    Map<String, Object> config = cluster.clientConfig(name);
    config.put("linger.ms", "0");
    return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
  }

  private Thread read(String topic, Consumer<ConsumerRecord<byte[], byte[]>> handler) {
    Runnable loop =
        () -> {
          try (var consumer = cluster.consumer(topic, Map.of("auto.offset.reset", "earliest"))) {
            consumer.assign(List.of(new TopicPartition(topic, 0)));
            while (!closed) {
              consumer.poll(Duration.ofMillis(200)).forEach(handler);
            }
          }
        };
    var thread = new Thread(loop, topic);
    thread.start();
    return thread;
  }

  @Override
  public void close() {
    closed = true;
    Rig.await("the relay to stop", () -> readers.stream().noneMatch(Thread::isAlive));
    source.close(Duration.ZERO);
    copier.close(Duration.ZERO);
  }
}
