package dev.stoker.provisioner.backend;

import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Pair;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.machines.Machine;
import dev.stoker.provisioner.machines.Volume;
import dev.stoker.worker.WorkerSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** One runner to start, with the capacity and volumes it was given. */
public record Launch(RunnerRecord record, LaunchRunner order, Machine machine, List<Mount> mounts) {
  private static final Set<String> GPU_VARIABLES =
      Set.of("CUDA_VISIBLE_DEVICES", "NVIDIA_VISIBLE_DEVICES", "CUDA_DEVICE_ORDER");

  /** A declared volume, and where a container sees it. */
  public record Mount(Volume volume, String target) {}

  public RunnerSpec spec() {
    return order.getSpec();
  }

  /** The app's secret references, as variable and secret's name. */
  public List<Pair> secrets() {
    return permitted(spec().getSecrets());
  }

  /** The app's variables, and one for each volume that says where the server finds it. */
  public List<Pair> serverEnvironment(Function<Mount, String> location) {
    List<Pair> env = new ArrayList<>(permitted(spec().getEnv()));
    for (Mount mount : mounts) {
      env.add(
          new Pair(
              Secrets.variable("STOKER_VOLUME_", mount.volume().name()), location.apply(mount)));
    }
    return env;
  }

  /** The worker's settings for serving with this command; without the cluster's or any secret. */
  public Map<String, String> workerEnvironment(
      List<String> command, int port, List<Pair> serverEnvironment) {
    RunnerSpec spec =
        RunnerSpec.newBuilder(spec())
            .setCommand(command)
            .setPort(port)
            .setEnv(serverEnvironment)
            .build();
    Map<String, String> env =
        WorkerSettings.of(record.app(), LaunchRunner.newBuilder(order).setSpec(spec).build())
            .toEnvironment();
    env.put(
        WorkerSettings.MASKED,
        secrets().stream().map(Pair::getName).collect(Collectors.joining(",")));
    return env;
  }

  /** An app's own choice of GPUs would undo the provisioner's. */
  private List<Pair> permitted(List<Pair> variables) {
    return variables.stream()
        .filter(pair -> machine.elastic() || !GPU_VARIABLES.contains(pair.getName()))
        .toList();
  }
}
