package dev.stoker.streams;

import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** From the log, through the engine, to the topics of its outputs. */
record EngineTopology(
    Cluster cluster,
    TopicLayout layout,
    Duration snapshotInterval,
    Supplier<TickSchedule> ticks,
    Patience patience,
    Meters meters) {
  private static final String PROCESSOR = "engine";

  Topology build() {
    Topology topology =
        Wiring.of(
            cluster,
            Topic.EVENTS,
            PROCESSOR,
            () -> new EngineProcessor(),
            List.of(
                Topic.DECISIONS,
                Topic.COMMANDS,
                Topic.ASSIGNMENTS,
                Topic.RESULTS,
                Topic.APPS,
                Topic.SNAPSHOTS,
                Topic.DEAD_LETTERS));
    AppStores.builders(layout.replication())
        .forEach(store -> topology.addStateStore(store, PROCESSOR));
    return topology;
  }

  /** Kafka Streams reuses a processor after an aborted transaction; each use gets a fresh host. */
  private final class EngineProcessor implements Processor<byte[], byte[], byte[], byte[]> {
    private @Nullable PartitionHost host;

    @Override
    public void init(ProcessorContext<byte[], byte[]> context) {
      close();
      host = new PartitionHost(EngineTopology.this, context);
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
      Objects.requireNonNull(host).process(record);
    }

    @Override
    public void close() {
      if (host != null) {
        host.close();
        host = null;
      }
    }
  }
}
