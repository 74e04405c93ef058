package dev.stoker.cli.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.LogBatch;
import dev.stoker.avro.Request;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArraySerializer;

/** What a misdirected producer might write. */
final class Garbage {
  private Garbage() {}

  /** Writes each kind under each key to every partition, and counts the records. */
  static int write(Cluster cluster, Topic<?> topic, List<String> keys)
      throws ExecutionException, InterruptedException {
    int written = 0;
    var bytes = new ByteArraySerializer();
    try (var producer = new KafkaProducer<>(cluster.clientConfig("garbage"), bytes, bytes)) {
      String name = cluster.name(topic);
      List<Future<?>> sends = new ArrayList<>();
      for (var partition : producer.partitionsFor(name)) {
        for (String key : keys) {
          for (byte[] value : values(cluster, topic)) {
            sends.add(
                producer.send(
                    new ProducerRecord<>(name, partition.partition(), key.getBytes(UTF_8), value)));
          }
        }
      }
      for (var send : sends) {
        send.get();
        written++;
      }
    }
    return written;
  }

  private static List<byte[]> values(Cluster cluster, Topic<?> topic) {
    int id = cluster.registry().idOf(topic);
    byte[] noise = new byte[300];
    new Random(1).nextBytes(noise);
    byte[] twoGibibytesFollow = {(byte) 0xf0, (byte) 0xff, (byte) 0xff, (byte) 0xff, 0x0f};
    return Arrays.asList(
        null,
        new byte[0],
        noise,
        "{\"app\": [".getBytes(UTF_8),
        ("{\"app\": \"busy\", \"body\": " + "[".repeat(10_000)).getBytes(UTF_8),
        framed(id, new byte[0]),
        framed(id, noise),
        framed(id, twoGibibytesFollow),
        framed(987_654, noise),
        topic == Topic.LOGS
            ? cluster.format(Topic.REQUESTS).encode(Request.newBuilder().setApp(Drill.APP).build())
            : cluster.format(Topic.LOGS).encode(new LogBatch(Drill.APP, "", 0L, List.of(), 0L)));
  }

  private static byte[] framed(int schemaId, byte[] content) {
    return ByteBuffer.allocate(5 + content.length)
        .put((byte) 0)
        .putInt(schemaId)
        .put(content)
        .array();
  }
}
