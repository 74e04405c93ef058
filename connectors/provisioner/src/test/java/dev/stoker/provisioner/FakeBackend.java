package dev.stoker.provisioner;

import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.backend.Backend;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.backend.Status;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Runners that exist only as entries, and misbehave on request. It outlives a provisioner. */
final class FakeBackend implements Backend {
  final Map<String, RunnerRecord> runners = new LinkedHashMap<>();
  final Map<String, Status> statuses = new HashMap<>();
  final List<Launch> launches = new ArrayList<>();
  final List<String> terminated = new ArrayList<>();
  final Set<String> deaf = new HashSet<>();
  final Set<String> unkillable = new HashSet<>();
  String preparing;
  boolean down;

  @Override
  public Optional<String> obstacle(RunnerSpec spec) {
    return Optional.empty();
  }

  @Override
  public boolean sharesPorts() {
    return true;
  }

  @Override
  public List<RunnerRecord> list() {
    return List.copyOf(runners.values());
  }

  @Override
  public Optional<String> launch(Launch launch) throws IOException {
    answer();
    if (preparing == null) {
      launches.add(launch);
      runners.put(launch.record().runner(), launch.record());
    }
    return Optional.ofNullable(preparing);
  }

  @Override
  public Status status(String runner) throws IOException {
    answer();
    return statuses.getOrDefault(runner, new Status.Running());
  }

  @Override
  public void terminate(String runner, long killAfterMillis) throws IOException {
    answer();
    terminated.add(runner);
    if (!deaf.contains(runner)) {
      statuses.put(runner, Status.Ended.of(0, "exited", "bye"));
    }
  }

  @Override
  public boolean remove(String runner) throws IOException {
    answer();
    if (!unkillable.contains(runner)) {
      runners.remove(runner);
    }
    return !runners.containsKey(runner);
  }

  @Override
  public void close() {}

  private void answer() throws IOException {
    if (down) {
      throw new IOException("the engine is down");
    }
  }
}
