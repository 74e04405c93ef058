package dev.stoker.lab.log;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.Result;
import dev.stoker.avro.Step;
import dev.stoker.engine.Engine;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.sim.Observer;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.trace.Trace;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import org.apache.avro.specific.SpecificRecordBase;

/**
 * Turns a simulation into the steps of a log. As a program, it writes the export that bench/replay
 * times.
 */
public final class SimulatedLog implements Observer {
  private final Consumer<Step> sink;
  private Produced out = new Produced();
  private long offset;

  private SimulatedLog(Consumer<Step> sink) {
    this.sink = sink;
  }

  /** Arguments: the number of requests, and the file. */
  public static void main(String[] args) throws IOException {
    Trace trace = bursts(Integer.parseInt(args[0]), 1);
    try (var file = new BufferedOutputStream(Files.newOutputStream(Path.of(args[1])))) {
      var writer =
          new ExportWriter(
              file, MemoryLog.header(MemoryLog.START + trace.lastArrivalMillis()), List.of());
      Consumer<Step> append =
          step -> {
            try {
              writer.append(step);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          };
      Simulation.of(MemoryLog.config("max_runners=50", "slots=2", "keep_alive=30"), trace)
          .coldStartMillis(10_000)
          .load(new LoadModel(100, 500, 1 << 30, 1 << 20))
          .startAt(Instant.ofEpochMilli(MemoryLog.START))
          .observer(new SimulatedLog(append))
          .run();
      writer.finish();
    }
  }

  /** Bursts of 200 requests at about ten a second, with pauses of up to three minutes. */
  public static Trace bursts(int requests, long seed) {
    var random = new Random(seed);
    Trace.Builder trace = Trace.builder();
    long time = 0;
    for (int i = 0; i < requests; i++) {
      time += random.nextInt(i % 200 == 0 ? 180_000 : 200);
      trace.add(time, 500 + random.nextInt(4_000));
    }
    return trace.build();
  }

  /** The simulation's log, with request ids that another simulation will not use again. */
  public static MemoryLog of(Simulation simulation) {
    List<Step> steps = new ArrayList<>();
    simulation
        .startAt(Instant.ofEpochMilli(MemoryLog.START))
        .observer(new SimulatedLog(steps::add));
    var log = new MemoryLog();
    log.header.setEndTime(MemoryLog.START + simulation.run().endMillis());
    for (Step step : steps) {
      var body = (SpecificRecordBase) step.getEvent().getBody();
      rename(body);
      if (body instanceof Heartbeat heartbeat) {
        heartbeat.getHeld().forEach(SimulatedLog::rename);
      }
      log.append(step.getTime(), body);
    }
    return log;
  }

  private static void rename(SpecificRecordBase record) {
    if (record.hasField("requestId")) {
      record.put("requestId", "r" + record.get("requestId"));
    }
  }

  @Override
  public void applied(Event event, long timestamp, Engine engine) {
    sink.accept(
        new Step(
            offset++,
            timestamp,
            event,
            out.decisions(),
            out.commands(),
            out.assignments(),
            out.results()));
    out = new Produced();
  }

  @Override
  public void decision(Decision decision) {
    out.decision(decision);
  }

  @Override
  public void command(Command command) {
    out.command(command);
  }

  @Override
  public void assignment(Assignment assignment) {
    out.assignment(assignment);
  }

  @Override
  public void result(Result result) {
    out.result(result);
  }
}
