package dev.stoker.bench;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Priority;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Tier;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.engine.Outputs;
import dev.stoker.engine.PayloadStore;
import dev.stoker.schemas.AvroCodec;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.List;

/**
 * An app whose one-slot runners are all busy and whose queue keeps its length. Payloads are the
 * host's to store, so here all requests share one.
 */
final class SaturatedApp implements Outputs, PayloadStore {
  static final int EVENTS_PER_TURN = 3;

  private static final String APP = "bench";
  private static final int EVENTS_PER_MILLISECOND = 100;
  private static final Payload PAYLOAD =
      new Payload("POST", "/", List.of(), ByteBuffer.allocate(64), null);
  private static final Response OK = new Response(200, List.of(), ByteBuffer.allocate(64), null);

  private final Engine engine = new Engine(APP, this);
  private final ArrayDeque<Assignment> running = new ArrayDeque<>();
  private final int runners;
  private final int queued;
  private long offset;

  SaturatedApp(int runners, int queued) {
    this.runners = runners;
    this.queued = queued;
    AvroCodec.trustGeneratedClasses();
    Scaling scaling =
        Scaling.newBuilder().setMaxRunners(runners).setMaxQueue(2 * (queued + runners)).build();
    apply(
        new Deployed(
            "",
            new AppConfig(Profile.FAL, RunnerSpec.newBuilder().build(), scaling),
            false,
            false));
    for (int i = 0; i < runners + queued; i++) {
      submit();
    }
    for (int i = 1; i <= runners; i++) {
      apply(
          new CapacityOffered(
              APP + "-" + i, new Placement("p", "h", "gpu", Tier.PROTECTED, List.of())));
      heartbeat(APP + "-" + i, List.of());
    }
  }

  /**
   * A request arrives; the longest-busy runner sends a heartbeat, finishes and is given the next.
   */
  void turn() {
    submit();
    Assignment oldest = running.remove();
    RunAttempt attempt = (RunAttempt) oldest.getBody();
    heartbeat(oldest.getRunner(), List.of(new HeldAttempt(attempt.getRequestId(), 1, 0L)));
    apply(
        new AttemptFinished(
            oldest.getRunner(),
            attempt.getRequestId(),
            1,
            AttemptOutcome.ANSWERED,
            OK,
            null,
            1L,
            0L));
  }

  void checkStillSaturated() {
    AppView view = engine.view();
    if (view.getLoad().getQueued() != queued || view.getLoad().getRunning() != runners) {
      throw new IllegalStateException("the app drifted to " + view.getLoad());
    }
  }

  private void submit() {
    apply(
        new RequestSubmitted(
            "request-" + offset,
            PAYLOAD,
            RequestKind.CALL,
            Priority.NORMAL,
            null,
            null,
            true,
            false,
            null));
  }

  private void heartbeat(String runner, List<HeldAttempt> held) {
    apply(new Heartbeat(runner, offset, WorkerPhase.READY, held, 0L, 0L, true));
  }

  private void apply(Object body) {
    engine.apply(new Event(APP, body), offset / EVENTS_PER_MILLISECOND, offset, this);
    offset++;
  }

  @Override
  public void assignment(Assignment assignment) {
    running.add(assignment);
  }

  @Override
  public void decision(Decision decision) {}

  @Override
  public void command(Command command) {}

  @Override
  public void result(Result result) {}

  @Override
  public void put(String requestId, Payload payload) {}

  @Override
  public Payload get(String requestId) {
    return PAYLOAD;
  }

  @Override
  public void remove(String requestId) {}
}
