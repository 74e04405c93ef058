package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.apache.avro.specific.SpecificRecord;

/** The committed records that one release left in Kafka. Its log had one partition. */
final class GoldenTopics {
  static final Cluster CLUSTER = Cluster.at("127.0.0.1:1");

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Raw(String topic, long offset, long timestamp, String key, byte[] value) {}

  private final List<Raw> records;

  GoldenTopics(Path release) throws IOException {
    try (var in = new GZIPInputStream(Files.newInputStream(release.resolve("topics.tsv.gz")))) {
      records = new String(in.readAllBytes(), UTF_8).lines().map(GoldenTopics::parse).toList();
    }
  }

  private static Raw parse(String line) {
    String[] fields = line.split("\t", -1);
    String key = fields[3].equals("-") ? null : new String(bytes(fields[3]), UTF_8);
    return new Raw(
        fields[0], Long.parseLong(fields[1]), Long.parseLong(fields[2]), key, bytes(fields[4]));
  }

  private static byte[] bytes(String field) {
    return field.equals("-") ? null : Base64.getDecoder().decode(field);
  }

  List<Raw> raw(String topic) {
    return records.stream().filter(record -> record.topic().equals(topic)).toList();
  }

  List<Raw> log() {
    return raw(CLUSTER.name(Topic.EVENTS));
  }

  List<Raw> changelog(String store) {
    return raw(CLUSTER.controllerGroup() + "-" + store + "-changelog");
  }

  <T extends SpecificRecord> List<T> read(Topic<T> topic) {
    return raw(CLUSTER.name(topic)).stream()
        .map(Raw::value)
        .map(CLUSTER.format(topic)::decode)
        .toList();
  }
}
