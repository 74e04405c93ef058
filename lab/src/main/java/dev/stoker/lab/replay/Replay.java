package dev.stoker.lab.replay;

import com.fasterxml.jackson.databind.PropertyNamingStrategies.SnakeCaseStrategy;
import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.OutputHorizons;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.Step;
import dev.stoker.engine.Engine;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.log.Playback.Played;
import dev.stoker.lab.log.Produced;
import dev.stoker.lab.log.Redactor;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.replay.Comparison.Mismatch;
import dev.stoker.lab.replay.Difference.LoggedEvent;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Runs a span of a log through the engine and compares every output with the committed one. */
public final class Replay {
  private static final int EVENTS_SHOWN = 10;

  private final Comparison<Decision> decisions;
  private final Comparison<Command> commands;
  private final Comparison<Assignment> assignments;
  private final Comparison<Result> results;
  private final SortedSet<Integer> versions = new TreeSet<>();
  private final Deque<Step> latest = new ArrayDeque<>();
  private final List<Mismatch> mismatches = new ArrayList<>();
  private long events;
  private long differences;
  private @Nullable Difference first;

  private Replay(OutputHorizons kept) {
    decisions = new Comparison<>("decision", Decision::getApp, Replay::same, kept.getDecisions());
    commands = new Comparison<>("command", Command::getApp, Command::equals, kept.getCommands());
    assignments =
        new Comparison<>("assignment", Assignment::getRunner, Replay::same, kept.getAssignments());
    results = new Comparison<>("result", Result::getRequestId, Result::equals, kept.getResults());
  }

  public static ReplayReport run(LogSource source, Span span) {
    try (var playback = Playback.open(source, span, LogSource.Content.EVENTS_AND_OUTPUTS)) {
      var replay = new Replay(playback.header().getHorizons());
      if (playback.header().getStartTime() != null) {
        replay.versions.add(playback.header().getEngineVersion());
      }
      for (Played played = playback.next(); played != null; played = playback.next()) {
        replay.check(played.step(), played.produced());
      }
      if (!playback.engine().exists() && replay.differences == 0) {
        throw playback.notDeployed();
      }
      return replay.report(source.app(), playback);
    }
  }

  private void check(Step step, Produced produced) {
    if (step.getEvent() != null) {
      events++;
      if (latest.size() == EVENTS_SHOWN) {
        latest.removeFirst();
      }
      latest.addLast(step);
    }
    for (Decision decision : step.getDecisions()) {
      versions.add(decision.getEngineVersion());
    }
    long time = step.getTime();
    decisions.compare(time, step.getDecisions(), produced.decisions(), mismatches);
    commands.compare(time, step.getCommands(), produced.commands(), mismatches);
    assignments.compare(time, step.getAssignments(), produced.assignments(), mismatches);
    results.compare(time, step.getResults(), produced.results(), mismatches);
    if (first == null && !mismatches.isEmpty()) {
      first = describe(step, mismatches.get(0));
    }
    differences += mismatches.size();
    mismatches.clear();
  }

  private ReplayReport report(String app, Playback playback) {
    return new ReplayReport(
        app,
        playback.start(),
        playback.end(),
        events,
        decisions.compared(),
        commands.compared(),
        assignments.compared(),
        results.compared(),
        decisions.unchecked()
            + commands.unchecked()
            + assignments.unchecked()
            + results.unchecked(),
        differences,
        Engine.VERSION,
        List.copyOf(versions),
        playback.failedAt(),
        first);
  }

  /** Another engine version that decides the same is no difference; the report names it. */
  private static boolean same(Decision committed, Decision replayed) {
    replayed.setEngineVersion(committed.getEngineVersion());
    boolean same = committed.equals(replayed);
    replayed.setEngineVersion(Engine.VERSION);
    return same;
  }

  private static boolean same(Assignment committed, Assignment replayed) {
    if (committed.getBody() instanceof RunAttempt was
        && replayed.getBody() instanceof RunAttempt is
        && is.getPayload().equals(Playback.UNKNOWN_PAYLOAD)) {
      is.setPayload(was.getPayload());
    }
    return committed.equals(replayed);
  }

  /** People paste this into bug reports, so it leaves out what an export leaves out. */
  private Difference describe(Step step, Mismatch mismatch) {
    SpecificRecord committed = mismatch.committed();
    SpecificRecord replayed = mismatch.replayed();
    List<String> fields = new ArrayList<>();
    if (committed != null && replayed != null) {
      differingFields("", committed, replayed, fields);
    }
    var redaction = new Redactor();
    List<LoggedEvent> shown = new ArrayList<>();
    for (Step each : latest) {
      var body = (SpecificRecord) each.getEvent().getBody();
      String type = body.getSchema().getName();
      shown.add(new LoggedEvent(each.getOffset(), each.getTime(), type, redaction.of(body)));
    }
    return new Difference(
        mismatch.kind(),
        step.getOffset(),
        step.getTime(),
        committed == null ? null : redaction.of(committed),
        replayed == null ? null : redaction.of(replayed),
        fields,
        shown);
  }

  private static void differingFields(
      String prefix, SpecificRecord one, SpecificRecord other, List<String> fields) {
    for (Schema.Field field : one.getSchema().getFields()) {
      Object was = one.get(field.pos());
      Object is = other.get(field.pos());
      String name = prefix + SnakeCaseStrategy.INSTANCE.translate(field.name());
      if (was instanceof SpecificRecord left
          && is instanceof SpecificRecord right
          && left.getSchema().equals(right.getSchema())) {
        differingFields(name + ".", left, right, fields);
      } else if (!Objects.equals(was, is)) {
        fields.add(name);
      }
    }
  }
}
