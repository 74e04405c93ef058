package dev.stoker.engine.request;

import dev.stoker.avro.Priority;
import dev.stoker.engine.collect.Chain;
import dev.stoker.engine.collect.Lookup;
import dev.stoker.engine.store.Changes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The queue and the running requests. The queue has a lane for each priority, and ahead of each a
 * lane of retries and one of suspects. Every lane is in time order.
 */
public final class OpenRequests {
  public static final int LANES = 6;
  private static final int FIRST_LOW_LANE = 3;

  private final Changes changes;
  private final LongSupplier stamps;
  private final Lookup<OpenRequest> byId = new Lookup<>();
  private final List<Chain<OpenRequest>> lanes = new ArrayList<>(LANES);
  private final Chain<OpenRequest> running = new Chain<>();
  private final Chain<OpenRequest> tooNew = new Chain<>();
  private final TreeSet<OpenRequest> byStartDeadline =
      new TreeSet<>(
          Comparator.comparingLong((OpenRequest request) -> request.state.getStartBy())
              .thenComparing(OpenRequest::id));
  private int queued;

  public OpenRequests(Changes changes, LongSupplier stamps) {
    this.changes = changes;
    this.stamps = stamps;
    for (int i = 0; i < LANES; i++) {
      lanes.add(new Chain<>());
    }
  }

  /** Takes back a stored request. They must come in order of stamp. */
  public void restore(OpenRequest request) {
    byId.put(request.id(), request);
    if (request.isRunning()) {
      running.append(request.place);
    } else {
      joinLane(request);
    }
    changes.restored(request);
  }

  public void admit(OpenRequest request, long now, long scalingDelayMillis) {
    byId.put(request.id(), request);
    stamp(request, now);
    joinLane(request);
    if (scalingDelayMillis > 0) {
      tooNew.append(request.side);
    }
  }

  public void start(OpenRequest request, String runner, long now) {
    leaveLane(request);
    request.state.setRunner(runner);
    request.state.setAttempt(request.state.getAttempt() + 1);
    request.state.setSentAt(now);
    request.state.setTokens(0);
    stamp(request, now);
    running.append(request.place);
  }

  public void requeue(OpenRequest request, long now) {
    request.state.setRunner(null);
    stamp(request, now);
    joinLane(request);
  }

  public void remove(OpenRequest request) {
    if (!request.isRunning()) {
      leaveLane(request);
    }
    request.place.leave();
    byId.remove(request.id());
    changes.removed(request);
  }

  public @Nullable OpenRequest get(String id) {
    return byId.get(id);
  }

  /** The head of a lane; lower lanes are served first. */
  public @Nullable OpenRequest head(int lane) {
    return lanes.get(lane).first();
  }

  public @Nullable OpenRequest longestRunning() {
    return running.first();
  }

  public @Nullable OpenRequest nextStartDeadline() {
    return byStartDeadline.isEmpty() ? null : byStartDeadline.first();
  }

  /** Requests ahead of one that has just joined the queue. */
  public int ahead(OpenRequest request) {
    int ahead = -1;
    for (int lane = laneOf(request); lane >= 0; lane--) {
      ahead += lanes.get(lane).size();
    }
    return ahead;
  }

  public int queued() {
    return queued;
  }

  public int running() {
    return running.size();
  }

  public int inFlight() {
    return queued + running.size();
  }

  /** Requests that count as demand: running, or queued for at least the scaling delay. */
  public int counted() {
    return inFlight() - tooNew.size();
  }

  /** Counts the requests whose delay has passed, and returns when the next one's will. */
  public long mature(long now, long scalingDelayMillis) {
    for (OpenRequest request = tooNew.first(); request != null; request = tooNew.first()) {
      long countsAt = request.state.getSubmittedAt() + scalingDelayMillis;
      if (countsAt > now) {
        return countsAt;
      }
      request.side.leave();
    }
    return Long.MAX_VALUE;
  }

  public @Nullable OpenRequest nextToCount() {
    return tooNew.first();
  }

  /** Works out afresh which requests are too new to count. This alone walks the queue. */
  public void applyDelay(long now, long scalingDelayMillis) {
    tooNew.toList().forEach(request -> request.side.leave());
    if (scalingDelayMillis > 0) {
      all().stream()
          .filter(request -> request.state.getAttempt() == 0)
          .filter(request -> request.state.getSubmittedAt() + scalingDelayMillis > now)
          .sorted(Comparator.comparingLong(request -> request.state.getStamp()))
          .forEach(request -> tooNew.append(request.side));
    }
  }

  public List<OpenRequest> all() {
    List<OpenRequest> all = running.toList();
    lanes.forEach(lane -> all.addAll(lane.toList()));
    return all;
  }

  private void stamp(OpenRequest request, long now) {
    request.state.setStamp(stamps.getAsLong());
    request.state.setSince(now);
    changes.changed(request);
  }

  private void joinLane(OpenRequest request) {
    lanes.get(laneOf(request)).append(request.place);
    queued++;
    if (hasStartDeadline(request)) {
      byStartDeadline.add(request);
    }
  }

  private void leaveLane(OpenRequest request) {
    request.side.leave();
    queued--;
    if (hasStartDeadline(request)) {
      byStartDeadline.remove(request);
    }
  }

  private static boolean hasStartDeadline(OpenRequest request) {
    return request.state.getStartBy() != Long.MAX_VALUE && request.state.getFailures() == 0;
  }

  private static int laneOf(OpenRequest request) {
    int first = request.state.getPriority() == Priority.LOW ? FIRST_LOW_LANE : 0;
    if (request.state.getAttempt() == 0) {
      return first + 2;
    }
    return request.isSuspect() ? first : first + 1;
  }
}
