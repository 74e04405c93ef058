package dev.stoker.lab.whatif;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Event;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.Usage;
import dev.stoker.engine.Engine;
import dev.stoker.lab.report.Timeline;
import dev.stoker.lab.sim.Observer;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Measures a run. The actual and the alternative are measured by this same code. */
final class Tally implements Observer {
  final Timeline timeline;
  private final @Nullable AppView before;
  private final Histogram waits = new Histogram(3);
  private long requests;
  private long refused;
  private long failed;

  Tally(Beginning beginning) {
    before = beginning.view();
    timeline = new Timeline(beginning.app(), beginning.time(), beginning.state());
  }

  @Override
  public void decision(Decision decision) {
    timeline.decision(decision);
  }

  @Override
  public void command(Command command) {
    timeline.command(command);
  }

  @Override
  public void result(Result result) {
    timeline.result(result);
    if (RecordedRequests.isInvalid(result)) {
      return;
    }
    boolean first = result.getVersion() == 1;
    requests += first ? 1 : 0;
    if (result.getStatus() == RequestStatus.FAILED) {
      refused += first ? 1 : 0;
      failed += first ? 0 : 1;
    } else if (Timeline.isFirstStart(result)) {
      waits.recordValue(result.getTime() - result.getSubmittedAt());
    }
  }

  @Override
  public void applied(Event event, long timestamp, Engine engine) {
    timeline.applied(event, timestamp, engine);
  }

  Outcome outcome(AppView after, @Nullable Double pricePerHour) {
    double seconds = (billedMillis(after) - (before == null ? 0 : billedMillis(before))) / 1e3;
    return new Outcome(
        seconds,
        pricePerHour == null ? null : seconds / 3600 * pricePerHour,
        after.getTotals().getStarts() - (before == null ? 0 : before.getTotals().getStarts()),
        requests,
        refused,
        failed,
        after.getLoad().getQueued(),
        new Outcome.Waits(waitAt(50), waitAt(95), waitAt(99), waitAt(100)));
  }

  private double waitAt(double percentile) {
    return waits.getValueAtPercentile(percentile) / 1e3;
  }

  private static long billedMillis(AppView view) {
    Usage usage = view.getUsage();
    return usage.getActiveMillis() + usage.getReservedMillis() + usage.getBufferMillis();
  }
}
