package dev.stoker.engine;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Totals;
import dev.stoker.avro.Usage;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.request.FinishedIds;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.runner.Runner;
import dev.stoker.engine.scaling.Pipeline;
import dev.stoker.engine.scaling.Policy;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.FinishedBatch;
import dev.stoker.engine.state.PipelineState;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.avro.message.MessageDecoder;
import org.jspecify.annotations.Nullable;

/** Makes an app from nothing or from its store entries, and entries from an app. */
final class AppStore {
  private AppStore() {}

  static App create(
      AppConfig config, long now, Outbox out, PayloadStore payloads, Policy.Factory policies) {
    AppState state = new AppState();
    state.setNow(now);
    state.setDeadline(Engine.NEVER);
    state.setSeed(out.app.hashCode());
    state.setColdStartMillis(-1);
    state.setTotals(new Totals());
    state.setUsage(new Usage(List.of(), 0L, 0L, 0L));
    state.setWaits(List.of());
    state.setDurations(List.of());
    return new App(
        state, Deployment.blank(config), Pipeline.blank(), null, out, payloads, policies);
  }

  static List<StateEntry> snapshot(App app) {
    List<Entity> entities = singletons(app);
    entities.addAll(app.fleet.all);
    entities.addAll(app.requests.all());
    entities.addAll(app.finished.entities());
    return entities.stream()
        .map(entity -> new StateEntry(entity.key(), entity.encode()))
        .sorted(Comparator.comparing(StateEntry::getKey))
        .toList();
  }

  static @Nullable App restore(
      Iterable<StateEntry> entries, Outbox out, PayloadStore payloads, Policy.Factory policies) {
    NavigableMap<String, ByteBuffer> stored = new TreeMap<>();
    entries.forEach(entry -> stored.put(entry.getKey(), entry.getValue().duplicate()));
    if (stored.isEmpty()) {
      return null;
    }
    App app =
        new App(
            one(stored, App.KEY, AppState.getDecoder()),
            one(stored, Deployment.KEY, DeploymentState.getDecoder()),
            one(stored, App.PIPELINE_KEY, PipelineState.getDecoder()),
            stored.get(App.POLICY_KEY),
            out,
            payloads,
            policies);
    singletons(app).forEach(app.changes::restored);
    each(stored, FinishedIds.KEY_PREFIX, FinishedBatch.getDecoder())
        .sorted(Comparator.comparingLong(FinishedBatch::getNumber))
        .forEach(app.finished::restore);
    NavigableMap<String, Runner> runners = new TreeMap<>();
    each(stored, Runner.KEY_PREFIX, RunnerState.getDecoder())
        .map(state -> new Runner(out.app, state))
        .forEach(runner -> runners.put(runner.id, runner));
    each(stored, OpenRequest.KEY_PREFIX, RequestState.getDecoder())
        .sorted(Comparator.comparingLong(RequestState::getStamp))
        .forEach(state -> restoreRequest(app, new OpenRequest(state), runners));
    app.requests.applyDelay(app.now(), app.scaling().getScalingDelayMillis());
    app.fleet.restore(List.copyOf(runners.values()));
    return app;
  }

  private static void restoreRequest(
      App app, OpenRequest request, NavigableMap<String, Runner> runners) {
    app.requests.restore(request);
    if (request.isRunning()) {
      required(runners.get(request.state.getRunner()), request.state.getRunner()).take(request);
    }
  }

  private static List<Entity> singletons(App app) {
    List<Entity> entities = new ArrayList<>(app.hotEntries);
    entities.add(app.deployment);
    if (app.pipeline.policy() != null) {
      entities.add(app.policyEntry);
    }
    return entities;
  }

  private static <T> T one(
      NavigableMap<String, ByteBuffer> stored, String key, MessageDecoder<T> decoder) {
    return StateCodec.decode(decoder, required(stored.get(key), key));
  }

  private static <T> Stream<T> each(
      NavigableMap<String, ByteBuffer> stored, String prefix, MessageDecoder<T> decoder) {
    return stored.tailMap(prefix).entrySet().stream()
        .takeWhile(entry -> entry.getKey().startsWith(prefix))
        .map(entry -> StateCodec.decode(decoder, entry.getValue()));
  }

  private static <T> T required(@Nullable T value, String what) {
    if (value == null) {
      throw new IllegalStateException("engine state is incomplete: it lacks " + what);
    }
    return value;
  }
}
