package dev.stoker.cli.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.harness.Product;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** Helps tests that run a broker in their own JVM, each under its own prefix. */
final class KafkaRig {
  static final TopicLayout LAYOUT = new TopicLayout(1, 1, Duration.ofDays(1));

  private KafkaRig() {}

  static Cluster cluster(EmbeddedBroker broker, String prefix, Map<String, String> more) {
    Map<String, String> settings = new HashMap<>(more);
    settings.put(Cluster.BOOTSTRAP, broker.bootstrap());
    settings.put(Cluster.PREFIX, prefix);
    return Cluster.fromEnvironment(settings);
  }

  static KafkaProducer<byte[], byte[]> producer(Cluster cluster, Map<String, Object> more) {
    Map<String, Object> config = cluster.clientConfig("test");
    config.putAll(more);
    return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
  }

  static void produce(Cluster cluster, Topic<?> topic, String key, byte[] value) throws Exception {
    try (var producer = producer(cluster, Map.of())) {
      producer.send(new ProducerRecord<>(cluster.name(topic), key.getBytes(UTF_8), value)).get();
    }
  }

  /** The committed records from the start, up to at least the first that passes the test. */
  static <T extends SpecificRecord> List<T> readUntil(
      Cluster cluster, Topic<T> topic, Predicate<T> last) {
    List<T> seen = new ArrayList<>();
    try (Tail<T> tail = Tail.of(cluster, topic).open()) {
      Product.eventually("a record in " + topic)
          .until(
              () -> {
                tail.poll(Duration.ofMillis(200)).forEach(entry -> seen.add(entry.value()));
                return seen.stream().anyMatch(last);
              });
    }
    return seen;
  }
}
