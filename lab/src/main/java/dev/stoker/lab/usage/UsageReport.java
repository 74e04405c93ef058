package dev.stoker.lab.usage;

import dev.stoker.avro.AppView;
import dev.stoker.avro.MachineUsage;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.Usage;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.log.Span;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One app's runner time in a span, split two ways with the same total: by machine type and stage,
 * and into Pipecat's active, reserved and buffer time.
 *
 * @param from null if the time counts from the app's creation
 */
public record UsageReport(
    String app,
    @Nullable Long from,
    long to,
    double runnerSeconds,
    List<Machine> machines,
    double activeSeconds,
    double reservedSeconds,
    double bufferSeconds) {
  private static final Usage NONE = new Usage(List.of(), 0L, 0L, 0L);

  /** Runner time on one machine type. */
  public record Machine(
      String machineType,
      double runnerSeconds,
      double startingSeconds,
      double busySeconds,
      double idleSeconds,
      double drainingSeconds) {}

  /**
   * Within a span, reading the log only where the app's latest view cannot tell. A view counts to
   * its own time, so while runners run, a span that is open at its end stops there.
   */
  public static Optional<UsageReport> of(AppView latest, LogSource source, Span span, long now) {
    boolean resting =
        latest.getRunners().stream().allMatch(r -> r.getPhase() == RunnerPhase.PENDING);
    boolean viewSuffices = resting ? span.to() >= latest.getTime() : span.to() == Long.MAX_VALUE;
    long to = resting ? Math.min(span.to(), Math.max(now, latest.getTime())) : latest.getTime();
    if (viewSuffices && span.from() == Long.MIN_VALUE) {
      return Optional.of(between(latest.getApp(), null, NONE, to, latest.getUsage()));
    }
    if (resting && span.from() >= latest.getTime()) {
      return Optional.of(between(latest.getApp(), Math.min(span.from(), to), NONE, to, NONE));
    }
    return of(source, span);
  }

  /** Within a span, exactly, from the app's state at each end. Empty if it did not exist yet. */
  public static Optional<UsageReport> of(LogSource source, Span span) {
    Optional<AppView> last = viewAt(source, span.to());
    if (last.isEmpty()) {
      return Optional.empty();
    }
    long to = last.get().getTime();
    Usage after = last.get().getUsage();
    if (span.from() == Long.MIN_VALUE) {
      return Optional.of(between(source.app(), null, NONE, to, after));
    }
    try (var playback = Playback.open(source, span, LogSource.Content.EVENTS)) {
      long from = Math.min(playback.start(), to);
      Usage before = playback.viewAt(from).map(AppView::getUsage).orElse(NONE);
      return Optional.of(between(source.app(), from, before, to, after));
    }
  }

  private static Optional<AppView> viewAt(LogSource source, long time) {
    try (var playback = Playback.open(source, Span.at(time), LogSource.Content.EVENTS)) {
      playback.finish();
      return playback.viewAt(playback.end());
    }
  }

  private static UsageReport between(
      String app, @Nullable Long from, Usage before, long to, Usage after) {
    List<Machine> machines = new ArrayList<>();
    for (MachineUsage end : after.getMachines()) {
      MachineUsage start =
          before.getMachines().stream()
              .filter(machine -> machine.getMachineType().equals(end.getMachineType()))
              .findFirst()
              .orElse(new MachineUsage(end.getMachineType(), 0L, 0L, 0L, 0L));
      long starting = end.getStartingMillis() - start.getStartingMillis();
      long busy = end.getBusyMillis() - start.getBusyMillis();
      long idle = end.getIdleMillis() - start.getIdleMillis();
      long draining = end.getDrainingMillis() - start.getDrainingMillis();
      long total = starting + busy + idle + draining;
      if (total > 0) {
        machines.add(
            new Machine(
                end.getMachineType(),
                total / 1e3,
                starting / 1e3,
                busy / 1e3,
                idle / 1e3,
                draining / 1e3));
      }
    }
    long active = after.getActiveMillis() - before.getActiveMillis();
    long reserved = after.getReservedMillis() - before.getReservedMillis();
    long buffer = after.getBufferMillis() - before.getBufferMillis();
    double total = (active + reserved + buffer) / 1e3;
    return new UsageReport(
        app, from, to, total, machines, active / 1e3, reserved / 1e3, buffer / 1e3);
  }
}
