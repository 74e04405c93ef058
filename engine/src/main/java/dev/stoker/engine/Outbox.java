package dev.stoker.engine;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Result;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Stamps outputs with the event that is being applied, and passes them to the host. */
final class Outbox {
  final String app;

  private @Nullable Outputs outputs;
  private long now;
  private long offset;

  Outbox(String app) {
    this.app = app;
  }

  void begin(Outputs outputs, long now, long offset) {
    this.outputs = outputs;
    this.now = now;
    this.offset = offset;
  }

  long now() {
    return now;
  }

  long offset() {
    return offset;
  }

  void command(Object body) {
    outputs().command(new Command(app, offset, now, body));
  }

  void assign(String runner, Object body) {
    outputs().assignment(new Assignment(app, runner, offset, now, body));
  }

  void result(Result result) {
    result.setApp(app);
    result.setLogOffset(offset);
    result.setTime(now);
    outputs().result(result);
  }

  void decision(Decision decision) {
    outputs().decision(decision);
  }

  private Outputs outputs() {
    return Objects.requireNonNull(outputs, "no event is being applied");
  }
}
