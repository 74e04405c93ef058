package dev.stoker.cli.bench;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Output;
import java.time.Duration;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A benchmark that runs on a {@link Rig}. */
abstract class LiveBench implements Runnable {
  /** The figures of one run. Its components are the fields of {@code --json}. */
  interface Report {
    Columns table();
  }

  @Option(names = "--quick", description = "A short run, without the JVM's optimising compiler.")
  boolean quick;

  @Mixin private Output output;

  abstract Report measure(Rig rig);

  @Override
  public final void run() {
    step("starting a broker and a controller");
    try (Rig rig = Rig.start()) {
      Report report = measure(rig);
      output.print(report, () -> report.table().toString());
    }
  }

  final void step(String what) {
    output.err().println(what);
  }

  final Duration seconds(int ifQuick, int otherwise) {
    return Duration.ofSeconds(quick ? ifQuick : otherwise);
  }
}
