package dev.stoker.lab.whatif;

import dev.stoker.avro.Command;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.lab.log.StoredState;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.sim.LoadModel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** How long the runners of a span took to start and to go, and what befell them. */
final class RecordedRunners {
  private static final long NONE = -1;
  private static final long COLD_START_IF_NONE_KNOWN_MILLIS = 30_000;

  /** A start that was cut short would have taken at least this much longer. */
  private static final long UNFINISHED_MARGIN_MILLIS = 1_000;

  private static final Set<StopReason> FAULTS =
      Set.of(StopReason.EXITED, StopReason.LOST, StopReason.UNHEALTHY);

  /** A runner failed or, if there is a drain, its machine was wanted back. */
  record Mishap(long time, String runner, boolean starting, @Nullable DrainRequested drain) {}

  private static final class Life {
    String provisioner = "";
    long launchedAt;
    long readyAt = NONE;
    long stoppedAt = NONE;
    boolean faulty;
    boolean drained;
  }

  private final Set<String> unplaced = new HashSet<>();
  private final Map<String, Life> alive = new HashMap<>();
  private final Map<String, Life> inherited = new HashMap<>();
  private final NavigableMap<Long, Integer> ceilings = new TreeMap<>();
  private final List<Life> launches = new ArrayList<>();
  private final List<Mishap> mishaps = new ArrayList<>();
  private final Map<String, Long> goneAfterFailure = new HashMap<>();
  private final LongSummaryStatistics stops = new LongSummaryStatistics();
  private final LineFit cpu = new LineFit();
  private final LineFit memory = new LineFit();
  private final @Nullable Long earlierColdStart;

  RecordedRunners(
      String app, long start, List<RunnerState> fleet, @Nullable Long earlierColdStart) {
    this.earlierColdStart = earlierColdStart;
    for (RunnerState runner : fleet) {
      if (runner.getPhase() != RunnerPhase.PENDING) {
        var life = new Life();
        life.provisioner = runner.getPlacement().getProvisioner();
        life.launchedAt = runner.getSince();
        life.readyAt = runner.getPhase() == RunnerPhase.STARTING ? NONE : runner.getSince();
        life.stoppedAt = runner.getPhase() == RunnerPhase.STOPPING ? runner.getSince() : NONE;
        inherited.put(StoredState.runnerId(app, runner), life);
      } else {
        unplaced.add(StoredState.runnerId(app, runner));
      }
    }
    alive.putAll(inherited);
    noteCeiling(start);
  }

  void command(Command command) {
    long time = command.getTime();
    if (command.getBody() instanceof StartRunner start) {
      unplaced.add(start.getRunner());
    } else if (command.getBody() instanceof LaunchRunner launch
        && !alive.containsKey(launch.getRunner())) {
      var life = new Life();
      life.provisioner = launch.getPlacement().getProvisioner();
      life.launchedAt = time;
      alive.put(launch.getRunner(), life);
      launches.add(life);
      unplaced.remove(launch.getRunner());
    } else if (command.getBody() instanceof StopRunner stop) {
      stopped(stop, time);
    }
  }

  void event(Object body, long time) {
    if (body instanceof Heartbeat heartbeat && heartbeat.getPhase() == WorkerPhase.READY) {
      Life life = alive.get(heartbeat.getRunner());
      if (life != null && life.readyAt == NONE && life.stoppedAt == NONE) {
        life.readyAt = time;
      } else if (life != null) {
        cpu.add(heartbeat.getHeld().size(), heartbeat.getCpuMillicores());
        memory.add(heartbeat.getHeld().size(), heartbeat.getMemoryBytes());
      }
    } else if (body instanceof RunnerGone gone) {
      Life life = alive.get(gone.getRunner());
      if (life != null && life.provisioner.equals(gone.getProvisioner())) {
        alive.remove(gone.getRunner());
        if (life.faulty) {
          goneAfterFailure.put(gone.getRunner(), time);
        } else if (life.stoppedAt != NONE) {
          stops.accept(Math.max(0, time - life.stoppedAt));
        }
      }
    } else if (body instanceof DrainRequested drain) {
      Life life = alive.get(drain.getRunner());
      if (life != null && !life.drained) {
        life.drained = true;
        mishaps.add(new Mishap(time, drain.getRunner(), life.readyAt == NONE, drain));
      }
    }
    noteCeiling(time);
  }

  /** From each time on, the most runners that the app is known to have been able to get. */
  NavigableMap<Long, Integer> ceilings() {
    return ceilings;
  }

  /** The cold start of each launch, in order; the typical one alone if there was no launch. */
  long[] coldStarts(long end) {
    long typical = typicalColdStart();
    return launches.isEmpty()
        ? new long[] {typical}
        : launches.stream().mapToLong(life -> coldStart(life, end, typical)).toArray();
  }

  /** When each runner that was starting as the span began becomes ready. */
  Map<String, Long> inheritedReadyAt(long end) {
    long typical = typicalColdStart();
    Map<String, Long> times = new HashMap<>();
    inherited.forEach((id, life) -> times.put(id, life.launchedAt + coldStart(life, end, typical)));
    return times;
  }

  long typicalColdStart() {
    long[] measured = measuredColdStarts();
    if (measured.length > 0) {
      return measured[measured.length / 2];
    }
    return earlierColdStart == null ? COLD_START_IF_NONE_KNOWN_MILLIS : earlierColdStart;
  }

  long stopMillis() {
    return Math.round(stops.getAverage());
  }

  List<Mishap> mishaps() {
    return mishaps;
  }

  /** When a runner that failed was gone; until then it counted toward the maximum. */
  long goneAt(Mishap failure, long end) {
    return goneAfterFailure.getOrDefault(failure.runner(), end);
  }

  LoadModel load() {
    return new LoadModel(cpu.base(), cpu.slope(), memory.base(), memory.slope());
  }

  List<String> assumptions(long end) {
    List<String> lines = new ArrayList<>();
    String typical = Times.length(typicalColdStart());
    int measured = measuredColdStarts().length;
    if (measured > 0) {
      lines.add(
          "Cold starts repeat the recorded ones in order (%d measured, median %s)."
              .formatted(measured, typical));
    } else if (earlierColdStart != null) {
      lines.add(
          "No start finished in the span, so a cold start takes the earlier average, "
              + typical
              + ".");
    } else {
      lines.add("No start has ever finished, so a cold start is a guess: " + typical + ".");
    }
    lines.add(
        stops.getCount() == 0
            ? "No runner stopped in the span, so stopping takes no time."
            : "A runner takes " + Times.length(stopMillis()) + " to go, the recorded mean.");
    lines.add(
        "While a real start was waiting for a machine (%s in all), the app gets no more runners than it had. At other times it gets all it asks for."
            .formatted(Times.length(shortMillis(end))));
    if (!mishaps.isEmpty()) {
      lines.add(
          "Runner failures and drains (%d) strike at the same times, if there is a runner in the same stage."
              .formatted(mishaps.size()));
    }
    return lines;
  }

  private void noteCeiling(long time) {
    int ceiling = unplaced.isEmpty() ? Machines.PLENTY : alive.size();
    if (ceilings.isEmpty() || ceilings.lastEntry().getValue() != ceiling) {
      ceilings.put(time, ceiling);
    }
  }

  private void stopped(StopRunner stop, long time) {
    if (stop.getReason() != StopReason.PLACED_ELSEWHERE) {
      unplaced.remove(stop.getRunner());
    }
    Life life = alive.get(stop.getRunner());
    if (life != null && life.stoppedAt == NONE && life.provisioner.equals(stop.getProvisioner())) {
      life.stoppedAt = time;
      life.faulty = FAULTS.contains(stop.getReason());
      if (life.faulty) {
        mishaps.add(new Mishap(time, stop.getRunner(), life.readyAt == NONE, null));
      }
    }
  }

  private long shortMillis(long end) {
    long millis = 0;
    long until = end;
    for (var ceiling : ceilings.descendingMap().entrySet()) {
      millis += ceiling.getValue() == Machines.PLENTY ? 0 : until - ceiling.getKey();
      until = ceiling.getKey();
    }
    return millis;
  }

  private long[] measuredColdStarts() {
    return launches.stream()
        .filter(life -> life.readyAt != NONE)
        .mapToLong(life -> Math.max(0, life.readyAt - life.launchedAt))
        .sorted()
        .toArray();
  }

  private static long coldStart(Life life, long end, long typical) {
    if (life.readyAt != NONE) {
      return Math.max(0, life.readyAt - life.launchedAt);
    }
    long lasted = (life.stoppedAt == NONE ? end : life.stoppedAt) - life.launchedAt;
    return Math.max(typical, lasted + UNFINISHED_MARGIN_MILLIS);
  }
}
