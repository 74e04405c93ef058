package dev.stoker.lab.sim;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Event;
import dev.stoker.avro.Result;
import dev.stoker.engine.Engine;
import dev.stoker.engine.Outputs;

/** Sees a simulation as one would see a real log: each event's outputs, then the event. */
public interface Observer extends Outputs {
  Observer NONE = new Observer() {};

  /** Adds events to a running simulation. */
  interface Scheduler {
    /** Applies the event at this time after time 0, or now if that has passed. */
    void eventAt(long millis, Object body);
  }

  /** Called once, before the first event. */
  default void begin(Scheduler scheduler) {}

  /** The event has been applied, at this time in epoch milliseconds. */
  default void applied(Event event, long timestamp, Engine engine) {}

  @Override
  default void decision(Decision decision) {}

  @Override
  default void command(Command command) {}

  @Override
  default void assignment(Assignment assignment) {}

  @Override
  default void result(Result result) {}
}
