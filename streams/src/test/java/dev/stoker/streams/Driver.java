package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Properties;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.state.KeyValueStore;

/** Runs a topology without a broker, in Stoker's types. It commits after every record. */
final class Driver implements AutoCloseable {
  private final Cluster cluster;
  private final TopologyTestDriver driver;
  private Instant now = Instant.parse("2026-01-01T00:00:00Z");

  Driver(Cluster cluster, Topology topology, Path stateDirectory) {
    var config = new Properties();
    config.put("application.id", "test");
    config.put("state.dir", stateDirectory.toString());
    this.cluster = cluster;
    this.driver = new TopologyTestDriver(topology, config, now);
  }

  long now() {
    return now.toEpochMilli();
  }

  void advance(Duration time) {
    now = now.plus(time);
    driver.advanceWallClockTime(time);
  }

  <T extends SpecificRecord> void send(Topic<T> topic, T value) {
    send(topic, topic.key(value), cluster.format(topic).encode(value));
  }

  void send(Topic<?> topic, String key, byte[] value) {
    driver
        .createInputTopic(cluster.name(topic), new ByteArraySerializer(), new ByteArraySerializer())
        .pipeInput(key == null ? null : key.getBytes(UTF_8), value, now);
  }

  /** What was written since the last call. */
  <T extends SpecificRecord> List<T> take(Topic<T> topic) {
    return takeRaw(cluster.name(topic)).stream().map(cluster.format(topic)::decode).toList();
  }

  List<byte[]> takeRaw(String topic) {
    return driver
        .createOutputTopic(topic, new ByteArrayDeserializer(), new ByteArrayDeserializer())
        .readValuesToList();
  }

  KeyValueStore<String, byte[]> store(String name) {
    return driver.getKeyValueStore(name);
  }

  @Override
  public void close() {
    driver.close();
  }
}
