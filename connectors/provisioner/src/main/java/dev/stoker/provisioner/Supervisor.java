package dev.stoker.provisioner;

import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Status;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes each runner from launch until nothing is left of it. The backend is called on other
 * threads, one call at a time for each runner; all else happens on the provisioner's own thread.
 */
final class Supervisor {
  private static final Logger LOG = LoggerFactory.getLogger(Supervisor.class);
  private static final long WATCH_MILLIS = 500;
  private static final long STOPPING_WATCH_MILLIS = 100;
  private static final long RETRY_MILLIS = 2_000;

  /** What becomes of runners. */
  interface Listener {
    void held(RunnerRecord runner, String reason);

    void preempted(RunnerRecord runner, long withinMillis);

    /** Nothing is left of it. {@code asked} is whether it was told to stop before it ended. */
    void gone(RunnerRecord runner, Status.Ended end, boolean asked);
  }

  private interface Call<T> {
    T make() throws IOException;
  }

  private static final class Runner {
    final RunnerRecord record;
    @Nullable Launch unlaunched;
    Status.@Nullable Ended end;
    @Nullable String lastProblem;
    boolean asked;
    boolean terminated;
    boolean calling;
    long killAt = Long.MAX_VALUE;
    long nextCallAt = Long.MIN_VALUE;

    Runner(RunnerRecord record) {
      this.record = record;
    }
  }

  private final Backend backend;
  private final Executor background;
  private final Executor foreground;
  private final Listener listener;
  private final Map<String, Runner> runners = new LinkedHashMap<>();

  Supervisor(Backend backend, Executor background, Executor foreground, Listener listener) {
    this.backend = backend;
    this.background = background;
    this.foreground = foreground;
    this.listener = listener;
  }

  boolean has(String runner) {
    return runners.containsKey(runner);
  }

  List<RunnerRecord> records() {
    return runners.values().stream().map(runner -> runner.record).toList();
  }

  void launch(Launch launch) {
    var runner = new Runner(launch.record());
    runner.unlaunched = launch;
    runners.put(runner.record.runner(), runner);
  }

  void adopt(RunnerRecord record) {
    runners.put(record.runner(), new Runner(record));
  }

  /** Begins a runner's shutdown. A repeat can bring the kill forward, but never put it off. */
  void stop(String id, long gracePeriodMillis, long now) {
    Runner runner = runners.get(id);
    if (runner != null) {
      runner.asked |= runner.end == null;
      long grace = Math.max(0, Math.min(gracePeriodMillis, Long.MAX_VALUE / 4));
      runner.killAt = Math.min(runner.killAt, now + grace + Backend.WORKER_EXIT_MILLIS);
      runner.nextCallAt = Long.MIN_VALUE;
    }
  }

  void advance(long now) {
    for (Runner runner : List.copyOf(runners.values())) {
      if (!runner.calling && now >= runner.nextCallAt) {
        step(runner, now);
      }
    }
  }

  private void step(Runner runner, long now) {
    String id = runner.record.runner();
    Launch launch = runner.unlaunched;
    if (runner.end == null && runner.asked && (launch != null || now >= runner.killAt)) {
      runner.end = new Status.Ended(launch == null ? "it was killed" : "it was never started");
    }
    Status.Ended end = runner.end;
    runner.nextCallAt = now + (runner.asked || end != null ? STOPPING_WATCH_MILLIS : WATCH_MILLIS);
    if (end != null) {
      call(runner, now, () -> backend.remove(id), nothingLeft -> removed(runner, end, nothingLeft));
    } else if (launch != null) {
      call(runner, now, () -> tryToLaunch(launch), status -> launched(runner, status));
    } else if (runner.asked && !runner.terminated) {
      long killAfterMillis = runner.killAt - now;
      Call<Boolean> terminate =
          () -> {
            backend.terminate(id, killAfterMillis);
            return true;
          };
      call(runner, now, terminate, sent -> runner.terminated = sent);
    } else {
      call(runner, now, () -> backend.status(id), status -> observed(runner, status));
    }
  }

  private Status tryToLaunch(Launch launch) {
    try {
      Optional<String> preparing = backend.launch(launch);
      return preparing.isPresent() ? new Status.Held(preparing.get()) : new Status.Running();
    } catch (IOException | RuntimeException e) {
      return new Status.Ended("it could not be launched: " + describe(e));
    }
  }

  private void launched(Runner runner, Status status) {
    if (!(status instanceof Status.Held)) {
      runner.unlaunched = null;
    }
    observed(runner, status);
  }

  private void observed(Runner runner, Status status) {
    if (status instanceof Status.Ended end) {
      runner.end = end;
      runner.nextCallAt = Long.MIN_VALUE;
    } else if (status instanceof Status.Held held && isNews(runner, held.reason())) {
      listener.held(runner.record, held.reason());
    } else if (status instanceof Status.Preempted notice
        && !runner.asked
        && isNews(runner, "preempted")) {
      listener.preempted(runner.record, notice.withinMillis());
    }
  }

  private void removed(Runner runner, Status.Ended end, boolean nothingLeft) {
    if (nothingLeft) {
      runners.remove(runner.record.runner());
      listener.gone(runner.record, end, runner.asked);
    }
  }

  private <T> void call(Runner runner, long now, Call<T> call, Consumer<T> sequel) {
    runner.calling = true;
    background.execute(
        () -> {
          Runnable next;
          try {
            T result = call.make();
            next = () -> sequel.accept(result);
          } catch (IOException | RuntimeException e) {
            next = () -> failed(runner, describe(e), now);
          }
          Runnable outcome = next;
          foreground.execute(
              () -> {
                runner.calling = false;
                outcome.run();
              });
        });
  }

  /** A backend that cannot be asked says nothing of the runner, which keeps its capacity. */
  private void failed(Runner runner, String problem, long now) {
    runner.nextCallAt = now + RETRY_MILLIS;
    if (isNews(runner, problem)) {
      LOG.warn("{}: {}; trying again", runner.record.runner(), problem);
    }
  }

  private static boolean isNews(Runner runner, String problem) {
    boolean news = !problem.equals(runner.lastProblem);
    runner.lastProblem = problem;
    return news;
  }

  static String describe(Throwable error) {
    String text = Objects.requireNonNullElse(error.getMessage(), error.toString());
    return text.substring(0, Math.min(text.length(), 1_000)).strip();
  }
}
