package dev.stoker.engine.objective;

import dev.stoker.engine.state.ServiceTimeState;

/**
 * The mean duration of recent requests. It is slot time over requests, with a running request
 * counted as half done, so that long requests tell on it before the first of them ends.
 */
final class ServiceTime {
  private static final double KEPT_PER_REQUEST = 1 - 1.0 / 200;
  private static final double GUESS_SECONDS = 1;
  private static final double LEAST_SECONDS = 0.001;

  private final ServiceTimeState state;

  ServiceTime(ServiceTimeState state) {
    this.state = state;
  }

  static ServiceTimeState blank() {
    return new ServiceTimeState(0.0, 0.0, 0.0);
  }

  void pass(double span, int running) {
    state.setBusySeconds(state.getBusySeconds() + span * running);
  }

  void started(int requests) {
    state.setStarted(state.getStarted() + requests);
  }

  void finished() {
    state.setBusySeconds(state.getBusySeconds() * KEPT_PER_REQUEST);
    state.setStarted(state.getStarted() * KEPT_PER_REQUEST);
    state.setFinished(state.getFinished() * KEPT_PER_REQUEST + 1);
  }

  /** Whether any request has run for any time. */
  boolean hasEvidence() {
    return state.getFinished() > 0 || state.getBusySeconds() > 0;
  }

  /** The number of finished requests behind the mean, which levels off at 200. */
  double samples() {
    return state.getFinished();
  }

  double seconds() {
    double requests = Math.max(0.5, (state.getStarted() + state.getFinished()) / 2);
    return Math.max(
        state.getFinished() > 0 ? LEAST_SECONDS : GUESS_SECONDS, state.getBusySeconds() / requests);
  }
}
