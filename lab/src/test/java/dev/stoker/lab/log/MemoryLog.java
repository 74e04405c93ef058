package dev.stoker.lab.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.OutputHorizons;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Priority;
import dev.stoker.avro.Profile;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Step;
import dev.stoker.avro.Tick;
import dev.stoker.avro.Tier;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import dev.stoker.schemas.AvroCodec;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;

/** A log written event by event, with the real engine's outputs as the committed ones. */
public final class MemoryLog implements LogSource {
  public static final String APP = "app";
  public static final long START = 1_741_000_000_000L;

  static {
    AvroCodec.trustGeneratedClasses();
  }

  public final List<Step> steps = new ArrayList<>();
  public final ExportHeader header = header(START);
  private final Engine engine = new Engine(APP, PayloadStore.inMemory());

  public static ExportHeader header(long end) {
    var whole = new OutputHorizons(List.of(), List.of(), List.of(), List.of());
    return new ExportHeader(ExportFile.FORMAT_VERSION, APP, Engine.VERSION, null, end, true, whole);
  }

  /** fal's defaults, with settings written as key=value. */
  public static AppConfig config(String... settings) {
    var values =
        Arrays.stream(settings)
            .map(each -> each.split("=", 2))
            .collect(Collectors.toMap(pair -> pair[0], pair -> pair[1]));
    return Settings.change(Settings.defaults(Profile.FAL), values).config();
  }

  public static MemoryLog deployed(String... settings) {
    return new MemoryLog().at(0, new Deployed("deploy", config(settings), false, false));
  }

  /** Epoch milliseconds, from seconds after the start. */
  public static long time(double seconds) {
    return START + Math.round(seconds * 1000);
  }

  public static RequestSubmitted request(String id) {
    var payload = new Payload("POST", "/", List.of(), bytes("body of " + id), null);
    return new RequestSubmitted(
        id, payload, RequestKind.CALL, Priority.NORMAL, null, null, true, false, null);
  }

  public static AttemptFinished answer(int runner, String id, int attempt) {
    var response = new Response(200, List.of(), bytes("answer to " + id), null);
    return new AttemptFinished(
        APP + "-" + runner, id, attempt, AttemptOutcome.ANSWERED, response, null, 500L, 0L);
  }

  public static CapacityOffered offer(int runner, String machineType) {
    return new CapacityOffered(
        APP + "-" + runner, new Placement("p", "host", machineType, Tier.PROTECTED, List.of()));
  }

  public static Heartbeat ready(int runner) {
    return new Heartbeat(APP + "-" + runner, 1L, WorkerPhase.READY, List.of(), 0L, 0L, false);
  }

  public static RunnerGone gone(int runner) {
    return new RunnerGone(APP + "-" + runner, "p", null, null, List.of());
  }

  public static ByteBuffer bytes(String text) {
    return ByteBuffer.wrap(text.getBytes(UTF_8));
  }

  /** Appends an event, after the ticks that fall due before it. */
  public MemoryLog at(double seconds, Object body) {
    until(seconds - 0.001);
    append(time(seconds), body);
    return until(seconds);
  }

  public MemoryLog until(double seconds) {
    while (engine.nextDeadline() <= time(seconds)) {
      append(engine.nextDeadline(), new Tick());
    }
    header.setEndTime(time(seconds));
    return this;
  }

  void append(long time, Object body) {
    var out = new Produced();
    var event = new Event(APP, body);
    // Other apps share the partition, so offsets have gaps.
    long offset = 3L * steps.size();
    engine.apply(event, time, offset, out);
    steps.add(
        new Step(
            offset,
            time,
            event,
            out.decisions(),
            out.commands(),
            out.assignments(),
            out.results()));
  }

  public ExportFile export(Path file, Span span, boolean bodies) {
    try (var out = Files.newOutputStream(file)) {
      Export.write(this, span, bodies, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return new ExportFile(file);
  }

  @Override
  public String app() {
    return APP;
  }

  @Override
  public LogReader open(Span span, Content content) {
    Iterator<Step> rest = steps.iterator();
    return new LogReader() {
      @Override
      public ExportHeader header() {
        return header;
      }

      @Override
      public List<StateEntry> state() {
        return List.of();
      }

      @Override
      public Step next() {
        return rest.hasNext() ? rest.next() : null;
      }

      @Override
      public void close() {}
    };
  }
}
