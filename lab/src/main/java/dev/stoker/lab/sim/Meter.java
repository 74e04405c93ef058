package dev.stoker.lab.sim;

import dev.stoker.lab.sim.SimulationResult.Step;
import java.util.ArrayList;
import java.util.List;

/** Adds up runner time, from launch until gone, and the time spent on requests. */
final class Meter {
  private final List<Step> timeline = new ArrayList<>();
  private long since;
  private int runners;
  private int busyRunners;
  private int requests;
  private long runnerMillis;
  private long busyMillis;
  private long requestMillis;
  private int starts;

  /** Counts a launch, and returns how many came before it. */
  int launched(long now) {
    changeRunners(now, 1);
    return starts++;
  }

  void gone(long now) {
    changeRunners(now, -1);
  }

  void working(long now, int moreBusyRunners, int moreRequests) {
    settle(now);
    busyRunners += moreBusyRunners;
    requests += moreRequests;
  }

  long runnerMillis(long now) {
    return runnerMillis + runners * (now - since);
  }

  /** Time for which runners held at least one request. */
  long busyMillis(long now) {
    return busyMillis + busyRunners * (now - since);
  }

  /** Time for which slots were taken. */
  long requestMillis(long now) {
    return requestMillis + requests * (now - since);
  }

  int starts() {
    return starts;
  }

  List<Step> timeline() {
    return timeline;
  }

  private void settle(long now) {
    runnerMillis = runnerMillis(now);
    busyMillis = busyMillis(now);
    requestMillis = requestMillis(now);
    since = now;
  }

  /** Changes at one instant make one step, or none if they cancel out. */
  private void changeRunners(long now, int by) {
    settle(now);
    runners += by;
    if (!timeline.isEmpty() && timeline.get(timeline.size() - 1).millis() == now) {
      timeline.remove(timeline.size() - 1);
    }
    int before = timeline.isEmpty() ? 0 : timeline.get(timeline.size() - 1).runners();
    if (runners != before) {
      timeline.add(new Step(now, runners));
    }
  }
}
