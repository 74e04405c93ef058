package dev.stoker.engine;

import dev.stoker.avro.Payload;
import dev.stoker.avro.RunAttempt;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.request.OpenRequests;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.state.RequestState;
import java.nio.ByteBuffer;
import java.util.List;

/** Gives queued requests to free slots. */
final class Dispatch {
  private Dispatch() {}

  static void fillSlots(App app) {
    int lane = 0;
    while (lane < OpenRequests.LANES
        && app.requests.queued() > 0
        && app.fleet.balancer.hasFreeSlot()) {
      OpenRequest request = app.requests.head(lane);
      Runner runner = request == null ? null : app.fleet.balancer.choose(request, app.scaling());
      if (request == null || runner == null) {
        lane++;
      } else {
        assign(app, request, runner);
      }
    }
  }

  static void send(App app, OpenRequest request) {
    RequestState state = request.state;
    Payload payload = app.payloads.get(request.id());
    if (payload == null) {
      // Only in a replay that began at a snapshot, where nothing is delivered.
      payload = new Payload("POST", "/", List.of(), ByteBuffer.allocate(0), null);
    }
    state.setSentAt(app.now());
    app.changes.changed(request);
    app.out.assign(
        state.getRunner(),
        new RunAttempt(request.id(), state.getAttempt(), state.getKind(), payload));
  }

  private static void assign(App app, OpenRequest request, Runner runner) {
    app.requests.start(request, runner.id, app.now());
    runner.take(request);
    runner.state.setServed(runner.state.getServed() + 1);
    app.fleet.update(runner);
    if (request.state.getAttempt() == 1) {
      app.waits.record(app.now(), app.now() - request.state.getSubmittedAt());
      Policy policy = app.pipeline.policy();
      if (policy != null) {
        policy.requestStarted(app.now(), request.state.getSubmittedAt());
      }
    }
    send(app, request);
    Outcomes.running(app, request, null);
  }
}
