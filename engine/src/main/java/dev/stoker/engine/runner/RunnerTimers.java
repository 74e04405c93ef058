package dev.stoker.engine.runner;

import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.state.AbandonedAttempt;
import dev.stoker.engine.state.RunnerState;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * When each runner next needs attention. The times are derived from its state, so none can be left
 * behind, and a runner that is simply serving has none.
 */
public final class RunnerTimers {
  private static final long BETTER_OFFER_WAIT_MILLIS = 2_000;
  private static final long REPEAT_START_MILLIS = 5_000;
  private static final long REPEAT_COMMAND_MILLIS = 15_000;

  /** How long past its grace period a stop may go unconfirmed: the provisioner may be gone too. */
  private static final long CONFIRMATION_WAIT_MILLIS = 120_000;

  private final NavigableSet<Runner> byDue =
      new TreeSet<>(
          Comparator.comparingLong((Runner runner) -> runner.dueAt)
              .thenComparing(Runner.OLDEST_FIRST));

  RunnerTimers() {}

  public long nextDue() {
    return byDue.isEmpty() ? Long.MAX_VALUE : byDue.first().dueAt;
  }

  public @Nullable Runner due(long now) {
    return nextDue() <= now ? byDue.first() : null;
  }

  /** When the runner's present stage has gone on too long. */
  public static long overdueAt(Runner runner, Scaling scaling) {
    RunnerState state = runner.state;
    return switch (runner.phase()) {
      case PENDING -> Long.MAX_VALUE;
      case STARTING -> state.getSince() + scaling.getStartupTimeoutMillis();
      case READY -> firstIgnoredCancel(state);
      case DRAINING -> state.getStopBy();
      case STOPPING ->
          Math.max(
                  state.getSince() + state.getGraceMillis(),
                  Math.max(state.getHeardAt(), state.getConfirmationFrom()))
              + CONFIRMATION_WAIT_MILLIS;
    };
  }

  void update(Runner runner, Scaling scaling) {
    set(runner, Math.min(overdueAt(runner, scaling), nextCommandAt(runner)));
  }

  void set(Runner runner, long dueAt) {
    if (dueAt != runner.dueAt) {
      byDue.remove(runner);
      runner.dueAt = dueAt;
      if (dueAt != Long.MAX_VALUE) {
        byDue.add(runner);
      }
    }
  }

  private static long nextCommandAt(Runner runner) {
    RunnerState state = runner.state;
    if (runner.phase() == RunnerPhase.PENDING) {
      return state.getCommandedAt()
          + (state.getPlacement() == null ? REPEAT_START_MILLIS : BETTER_OFFER_WAIT_MILLIS);
    }
    boolean unanswered =
        runner.phase() == RunnerPhase.STOPPING
            || (runner.phase() == RunnerPhase.STARTING && state.getHeartbeat() < 0);
    return unanswered ? state.getCommandedAt() + REPEAT_COMMAND_MILLIS : Long.MAX_VALUE;
  }

  private static long firstIgnoredCancel(RunnerState state) {
    long first = Long.MAX_VALUE;
    for (AbandonedAttempt attempt : state.getAbandoned()) {
      first = Math.min(first, attempt.getDeadline());
    }
    return first;
  }
}
