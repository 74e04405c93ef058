package dev.stoker.lab.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.WireFormat;
import java.util.Arrays;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Picks one app's readable records out of a topic. */
final class AppRecords<T extends SpecificRecord> {
  private final WireFormat<T> format;
  private final String app;
  private final Function<T, String> appOf;
  private final byte @Nullable [] key;

  private AppRecords(
      WireFormat<T> format, String app, Function<T, String> appOf, byte @Nullable [] key) {
    this.format = format;
    this.app = app;
    this.appOf = appOf;
    this.key = key;
  }

  static <T extends SpecificRecord> AppRecords<T> keyedByApp(
      Cluster cluster, Topic<T> topic, String app) {
    return new AppRecords<>(cluster.format(topic), app, topic::key, app.getBytes(UTF_8));
  }

  static <T extends SpecificRecord> AppRecords<T> keyedOtherwise(
      Cluster cluster, Topic<T> topic, String app, Function<T, String> appOf) {
    return new AppRecords<>(cluster.format(topic), app, appOf, null);
  }

  boolean inOnePartition() {
    return key != null;
  }

  @Nullable T decode(ConsumerRecord<byte[], byte[]> record) {
    if (key != null && !Arrays.equals(key, record.key())) {
      return null;
    }
    try {
      T value = format.decode(record.value());
      return appOf.apply(value).equals(app) ? value : null;
    } catch (BadRecordException garbage) {
      return null;
    }
  }
}
