package dev.stoker.streams;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.util.List;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.TimestampExtractor;
import org.apache.kafka.streams.processor.api.ProcessorSupplier;

/**
 * The shape of both topologies: one topic, one processor, and a sink named after each output topic.
 * Records pass as bytes, so that the processor sees, and can answer for, the unreadable ones.
 */
final class Wiring {
  /** The default throws on a record with no timestamp, which would be read again for ever. */
  private static final TimestampExtractor TOLERANT =
      (record, partitionTime) -> Math.max(0, record.timestamp());

  private static final String SOURCE = "source";

  private Wiring() {}

  static Topology of(
      Cluster cluster,
      Topic<?> input,
      String name,
      ProcessorSupplier<byte[], byte[], byte[], byte[]> processor,
      List<Topic<?>> outputs) {
    var in = new ByteArrayDeserializer();
    var out = new ByteArraySerializer();
    var topology = new Topology();
    topology.addSource(AutoOffsetReset.earliest(), SOURCE, TOLERANT, in, in, cluster.name(input));
    topology.addProcessor(name, processor, SOURCE);
    outputs.forEach(
        topic -> topology.addSink(topic.toString(), cluster.name(topic), out, out, name));
    return topology;
  }
}
