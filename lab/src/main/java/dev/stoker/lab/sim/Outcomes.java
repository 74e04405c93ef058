package dev.stoker.lab.sim;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.lab.sim.SimulationResult.Step;
import dev.stoker.lab.trace.Trace;
import dev.stoker.schemas.internal.Derived;
import java.util.Arrays;
import java.util.BitSet;

/** What became of each of the trace's requests, and how long it waited. */
final class Outcomes {
  /** Keeps these ids apart from those in a restored engine. */
  private static final String ID_PREFIX = "~";

  private final Simulation setup;
  private final Trace trace;
  private final int firstMeasured;
  private final double mostLate;
  private final BitSet decided = new BitSet();
  private final long[] waits;
  private int waitCount;
  private int submitted;
  private int completed;
  private int rejected;
  private int failed;
  private int cancelled;
  private int measured;
  private int late;

  Outcomes(Simulation setup) {
    this.setup = setup;
    this.trace = setup.trace;
    this.firstMeasured = trace.countBefore(setup.warmUpMillis);
    this.waits = new long[trace.size() - firstMeasured];
    this.mostLate = setup.mostLateFraction * waits.length;
  }

  int submitted() {
    return submitted;
  }

  /** Counts the next request as submitted, and returns its id. */
  String submit() {
    return ID_PREFIX + submitted++;
  }

  /** The request's place in the trace, or -1 if the id is not one of these. */
  int indexOf(String id) {
    if (!id.startsWith(ID_PREFIX)) {
      return -1;
    }
    try {
      int index = Integer.parseInt(id, ID_PREFIX.length(), id.length(), 10);
      return index < submitted ? index : -1;
    } catch (NumberFormatException notOurs) {
      return -1;
    }
  }

  void started(int request, long now) {
    if (request >= firstMeasured && !decided.get(request)) {
      long wait = now - trace.arrivalMillis(request);
      waits[waitCount++] = wait;
      decide(request, wait > setup.lateAfterMillis);
    }
  }

  void record(Result result, long now) {
    RequestStatus status = result.getStatus();
    if (!Derived.isFinal(result)) {
      return;
    }
    int request = indexOf(result.getRequestId());
    if (request < 0) {
      return;
    }
    if (status == RequestStatus.COMPLETED) {
      completed++;
    } else if (status == RequestStatus.CANCELLED) {
      cancelled++;
      stoppedWaiting(request, now);
    } else {
      // A refusal is a request's first record; one that was admitted has been queued or run.
      if (result.getVersion() == 1) {
        rejected++;
      } else {
        failed++;
      }
      if (request >= firstMeasured && !decided.get(request)) {
        decide(request, true);
      }
    }
  }

  boolean allFinished() {
    return completed + rejected + failed + cancelled == trace.size();
  }

  /** The margin keeps 0.05 x 100 from counting 5 late requests as too many. */
  boolean tooLate() {
    return late > mostLate + 1e-6;
  }

  SimulationResult result(long end, Meter meter, boolean abandoned) {
    for (int request = decided.nextClearBit(firstMeasured);
        request < submitted;
        request = decided.nextClearBit(request + 1)) {
      stoppedWaiting(request, end);
    }
    long runnerMillis = meter.runnerMillis(end);
    int slots = setup.config.getScaling().getSlots();
    double usedMillis =
        slots == 0 ? meter.busyMillis(end) : (double) meter.requestMillis(end) / slots;
    return new SimulationResult(
        submitted,
        completed,
        rejected,
        failed,
        cancelled,
        meter.starts(),
        meter.timeline().stream().mapToInt(Step::runners).max().orElse(0),
        runnerMillis / 1000.0,
        runnerMillis == 0 ? 0 : usedMillis / runnerMillis,
        measured,
        late,
        setup.lateAfterMillis,
        end,
        abandoned,
        new Waits(Arrays.copyOf(waits, waitCount)),
        meter.timeline());
  }

  /** One that was cancelled or outlived the run is late if it had waited too long, else unknown. */
  private void stoppedWaiting(int request, long now) {
    if (request >= firstMeasured && !decided.get(request)) {
      decided.set(request);
      if (now - trace.arrivalMillis(request) >= setup.lateAfterMillis) {
        decide(request, true);
      }
    }
  }

  private void decide(int request, boolean isLate) {
    decided.set(request);
    measured++;
    late += isLate ? 1 : 0;
  }
}
