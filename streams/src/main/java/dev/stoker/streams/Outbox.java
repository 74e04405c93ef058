package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Result;
import dev.stoker.engine.Outputs;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.avro.specific.SpecificRecord;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;

/** Holds encoded outputs until their cause has been handled whole, so that all are sent or none. */
final class Outbox implements Outputs {
  private record Letter(Topic<?> topic, Record<byte[], byte[]> record) {}

  private static final Comparator<Letter> ASSIGNMENTS_FIRST =
      Comparator.comparing(letter -> letter.topic() != Topic.ASSIGNMENTS);

  private final Cluster cluster;
  private final List<Letter> letters = new ArrayList<>();

  Outbox(Cluster cluster) {
    this.cluster = cluster;
  }

  <T extends SpecificRecord> void add(Topic<T> topic, T value) {
    byte[] key = topic.key(value).getBytes(UTF_8);
    // The time is set on sending.
    letters.add(new Letter(topic, new Record<>(key, cluster.format(topic).encode(value), 0)));
  }

  boolean holds(Topic<?> topic) {
    for (Letter letter : letters) {
      if (letter.topic() == topic) {
        return true;
      }
    }
    return false;
  }

  /** Sends each record to the sink named after its topic. */
  void send(ProcessorContext<byte[], byte[]> context) {
    long now = context.currentSystemTimeMs();
    // A slot is idle until its assignment arrives, so that must not queue behind a result.
    letters.sort(ASSIGNMENTS_FIRST);
    try {
      for (Letter letter : letters) {
        context.forward(letter.record().withTimestamp(now), letter.topic().toString());
      }
    } finally {
      discard();
    }
  }

  void discard() {
    letters.clear();
  }

  @Override
  public void decision(Decision decision) {
    add(Topic.DECISIONS, decision);
  }

  @Override
  public void command(Command command) {
    add(Topic.COMMANDS, command);
  }

  @Override
  public void assignment(Assignment assignment) {
    add(Topic.ASSIGNMENTS, assignment);
  }

  @Override
  public void result(Result result) {
    add(Topic.RESULTS, result);
  }
}
