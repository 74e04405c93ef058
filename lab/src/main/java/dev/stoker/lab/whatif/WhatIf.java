package dev.stoker.lab.whatif;

import dev.stoker.appfile.ConfigException;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Metric;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.Engine;
import dev.stoker.lab.log.LogException;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.report.Chart;
import dev.stoker.lab.report.RunCharts;
import dev.stoker.lab.sim.LoadModel;
import dev.stoker.lab.sim.Simulation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Simulates a recording under other settings. The engine is restored as it was at the start, with
 * its runners, queue, windows and whatever its policy had learned.
 */
public final class WhatIf {
  private static final List<String> ALL_FIELDS =
      Scaling.getClassSchema().getFields().stream().map(Schema.Field::name).toList();

  private final Recording recording;
  private final Map<String, String> settings;
  private final AppConfig latest;
  private final Tally alternative;
  private final Engine engine;
  private final List<String> assumptions = new ArrayList<>();
  private boolean conflicted;

  /**
   * Runs it.
   *
   * @throws ConfigException if the settings are wrong for the app as the recording leaves it
   */
  public WhatIf(Recording recording, Map<String, String> settings) {
    this.recording = recording;
    this.settings = settings;
    var change = Settings.change(recording.config(), settings);
    latest = change.config();
    alternative = new Tally(recording.beginning);
    var continuation = new Continuation(recording, alternative);
    engine = Playback.restore(recording.beginning.app(), continuation.state(), Engine.VERSION);
    assumptions.addAll(change.notes());
    assumptions.add(
        "Callers send the same requests at the same times, their retries included, whatever the answers.");
    assumptions.addAll(recording.requests.assumptions());
    assumptions.addAll(recording.runners.assumptions(recording.end()));
    assumptions.add("The controller and Kafka never stall.");
    simulation().observer(continuation).run();
    noteChanges();
  }

  public WhatIfReport report(@Nullable Double pricePerHour) {
    return new WhatIfReport(
        recording.beginning.app(),
        recording.start(),
        recording.end(),
        settings,
        recording.actual.outcome(recording.last, pricePerHour),
        alternative.outcome(engine.view(), pricePerHour),
        assumptions);
  }

  public List<Chart> charts() {
    long length = recording.end() - recording.start();
    return RunCharts.compare(recording.actual.timeline, alternative.timeline, length);
  }

  private Simulation simulation() {
    long[] coldStarts = recording.runners.coldStarts(recording.end());
    Simulation simulation =
        Simulation.of(altered(recording.firstConfig), recording.trace())
            .app(recording.beginning.app())
            .engine((app, payloads) -> engine)
            .coldStartMillis(nth -> coldStarts[nth % coldStarts.length])
            .stopMillis(recording.runners.stopMillis())
            .load(loadModel())
            .withoutOffers()
            .untilMillis(recording.end() - recording.start());
    for (Recording.Change change : recording.changes) {
      simulation.eventAt(Math.max(0, change.time() - recording.start()), altered(change));
    }
    return simulation;
  }

  private Object altered(Recording.Change change) {
    if (change.event() instanceof Deployed deployed) {
      return new Deployed("what-if", altered(change.config()), true, deployed.getRestart());
    }
    return change.event() instanceof Rescaled
        ? new Rescaled("what-if", ALL_FIELDS, altered(change.config()).getScaling())
        : change.event();
  }

  /** A minimum of 4 cannot be laid over the hour in which the maximum was still 2. */
  private AppConfig altered(AppConfig config) {
    try {
      return Settings.change(config, settings).config();
    } catch (ConfigException conflict) {
      conflicted = true;
      return latest;
    }
  }

  /** Heartbeats cost time, so they are simulated only if something scales on them. */
  private LoadModel loadModel() {
    List<Metric> metrics =
        Stream.concat(
                Stream.of(recording.firstConfig),
                recording.changes.stream().map(Recording.Change::config))
            .flatMap(config -> altered(config).getScaling().getTargets().stream())
            .map(target -> target.getMetric())
            .toList();
    boolean cpu = metrics.contains(Metric.CPU_UTILIZATION);
    boolean memory = metrics.contains(Metric.MEMORY_UTILIZATION);
    if (!cpu && !memory) {
      return LoadModel.NONE;
    }
    LoadModel model = recording.runners.load();
    if ((cpu && model.idleMillicores() + model.millicoresPerRequest() == 0)
        || (memory && model.idleBytes() + model.bytesPerRequest() == 0)) {
      throw new LogException(
          "the app would scale on CPU or memory, but no runner reported any in the span; choose a longer one");
    }
    assumptions.add(
        "A runner uses %d millicores and %d MiB, plus %d millicores and %d MiB for each request it holds: the line that best fits the heartbeats."
            .formatted(
                model.idleMillicores(),
                model.idleBytes() >> 20,
                model.millicoresPerRequest(),
                model.bytesPerRequest() >> 20));
    return model;
  }

  private void noteChanges() {
    if (!recording.changes.isEmpty()) {
      assumptions.add(
          "Deploys and changes of settings in the span (%d) happen again, with the new values laid over them."
              .formatted(recording.changes.size()));
    }
    if (conflicted) {
      assumptions.add(
          "Where the new values contradict the settings of the time, the latest configuration stands in.");
    }
  }
}
