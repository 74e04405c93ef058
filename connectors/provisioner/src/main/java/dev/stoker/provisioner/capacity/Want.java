package dev.stoker.provisioner.capacity;

import dev.stoker.avro.RunnerSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A pending runner for which this provisioner has no offer yet. */
final class Want {
  final String app;
  final String runner;
  final RunnerSpec spec;
  final List<Choice> choices;
  final long since;
  long heardAt;

  /** The pool in which room is being made for it, and in which nothing may overtake it. */
  @Nullable Pool earmark;

  /** The reason last given for its wait, since it was last asked for. */
  @Nullable String explained;

  Want(String app, String runner, RunnerSpec spec, List<Choice> choices, long since) {
    this.app = app;
    this.runner = runner;
    this.spec = spec;
    this.choices = choices;
    this.since = since;
  }
}
