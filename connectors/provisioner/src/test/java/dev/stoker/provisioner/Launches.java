package dev.stoker.provisioner;

import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Tier;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.RunnerRecord;
import dev.stoker.provisioner.machines.Machine;
import dev.stoker.schemas.AvroCodec;
import java.util.List;
import java.util.Map;

/** Specs and launches for tests. */
public final class Launches {
  public static final Machine ELASTIC = Machine.elastic(8);
  public static final Machine H100 =
      new Machine(
          "H100",
          List.of(),
          Tier.INTERRUPTIBLE,
          Machine.Kind.GPU,
          4,
          List.of("0", "1", "2", "3"),
          Map.of(),
          Map.of("gpu.product", "H100", "capacity", "spot"),
          List.of("spot"));

  private Launches() {}

  public static RunnerSpec.Builder spec() {
    AvroCodec.trustGeneratedClasses();
    return RunnerSpec.newBuilder().setCommand(List.of("serve"));
  }

  public static RunnerSpec.Builder gpus(int count, String... types) {
    return spec().setGpus(count).setMachineTypes(List.of(types));
  }

  public static Launch launch(
      String runner,
      RunnerSpec.Builder spec,
      Machine machine,
      List<String> gpus,
      Launch.Mount... mounts) {
    String app = runner.substring(0, runner.lastIndexOf('-'));
    var record =
        new RunnerRecord(
            app,
            runner,
            machine.type(),
            machine.tier(),
            gpus,
            machine.sizeOf(spec.getGpus()),
            spec.getPort(),
            30_000,
            1_000);
    var placement = new Placement("p", "h", machine.type(), machine.tier(), gpus);
    return new Launch(
        record,
        new LaunchRunner(runner, placement, 1, spec.build(), 30_000L),
        machine,
        List.of(mounts));
  }
}
