package dev.stoker.lab.sim;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestCancelled;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Result;
import dev.stoker.avro.Tick;
import dev.stoker.engine.Engine;
import dev.stoker.engine.Outputs;
import dev.stoker.engine.PayloadStore;
import dev.stoker.lab.trace.Trace;
import java.nio.ByteBuffer;
import java.util.List;

/** One simulation under way: feeds the engine arrivals, ticks and what its runners report. */
final class Run implements Outputs {
  private static final Payload NO_BODY =
      new Payload("POST", "/", List.of(), ByteBuffer.allocate(0), null);
  private static final Tick TICK = new Tick();
  private static final int EVENTS_PER_PROGRESS = 1 << 14;

  private final Simulation setup;
  private final Trace trace;
  private final Engine engine;
  private final Observer observer;
  private final long epochMillis;
  private final Agenda agenda = new Agenda();
  private final Meter meter = new Meter();
  private final Outcomes outcomes;
  private final Runners runners;
  private long offset;
  private long lastApplied = -1;

  Run(Simulation setup) {
    this.setup = setup;
    this.trace = setup.trace;
    this.engine = setup.engine.apply(setup.app, new NoBodies());
    this.observer = setup.observer;
    this.epochMillis = setup.startAt.toEpochMilli();
    this.offset = setup.firstOffset;
    this.outcomes = new Outcomes(setup);
    this.runners = new Runners(setup, agenda, meter, outcomes, this::apply);
  }

  SimulationResult toEnd() {
    observer.begin(this::eventAt);
    apply(new Deployed("simulation", setup.config, true, false));
    setup.extraEvents.forEach(event -> eventAt(event.getKey(), event.getValue()));
    boolean untilLastRequest = setup.untilMillis == Engine.NEVER;
    boolean abandoned = false;
    while (!abandoned && !(untilLastRequest && outcomes.allFinished()) && step()) {
      abandoned =
          outcomes.tooLate() || meter.runnerMillis(agenda.now()) > setup.mostRunnerSeconds * 1000;
    }
    long end = untilLastRequest || abandoned ? agenda.now() : setup.untilMillis;
    return outcomes.result(end, meter, abandoned);
  }

  /**
   * Does the next thing, unless the run is over. A slot freed at the instant of an arrival is free
   * for it. A tick is needed only if no other event comes by the deadline.
   */
  private boolean step() {
    int request = outcomes.submitted();
    long arrival = request < trace.size() ? trace.arrivalMillis(request) : Engine.NEVER;
    long due = agenda.nextTime();
    long deadline = engine.nextDeadline();
    long tick =
        deadline == Engine.NEVER
            ? deadline
            : Math.max(deadline - epochMillis, Math.max(agenda.now(), lastApplied + 1));
    long time = Math.min(tick, Math.min(due, arrival));
    if (time == Engine.NEVER || time > setup.untilMillis) {
      return false;
    }
    agenda.advanceTo(time);
    if (due == time) {
      agenda.runNext();
    } else if (arrival == time) {
      submit(request);
    } else {
      apply(TICK);
    }
    return true;
  }

  private void submit(int request) {
    String id = outcomes.submit();
    long cancelAfter = trace.cancelAfterMillis(request);
    if (cancelAfter != Trace.NOT_CANCELLED) {
      eventAt(agenda.now() + cancelAfter, new RequestCancelled(id));
    }
    apply(
        new RequestSubmitted(
            id, NO_BODY, RequestKind.CALL, Priority.NORMAL, null, null, true, false, null));
  }

  private void eventAt(long millis, Object body) {
    agenda.at(millis, () -> apply(body));
  }

  private void apply(Object body) {
    var event = new Event(setup.app, body);
    lastApplied = agenda.now();
    engine.apply(event, epochMillis + lastApplied, offset++, this);
    observer.applied(event, epochMillis + lastApplied, engine);
    if (offset % EVENTS_PER_PROGRESS == 0) {
      long end = setup.untilMillis == Engine.NEVER ? trace.lastArrivalMillis() : setup.untilMillis;
      setup.progress.accept(Math.min(1, (double) lastApplied / Math.max(end, 1)));
    }
  }

  @Override
  public void decision(Decision decision) {
    observer.decision(decision);
  }

  @Override
  public void command(Command command) {
    runners.obey(command);
    observer.command(command);
  }

  @Override
  public void assignment(Assignment assignment) {
    runners.obey(assignment);
    observer.assignment(assignment);
  }

  @Override
  public void result(Result result) {
    outcomes.record(result, agenda.now());
    observer.result(result);
  }

  /** Every simulated request has the same empty body, so there is nothing to keep. */
  private static final class NoBodies implements PayloadStore {
    @Override
    public void put(String requestId, Payload payload) {}

    @Override
    public Payload get(String requestId) {
      return NO_BODY;
    }

    @Override
    public void remove(String requestId) {}
  }
}
