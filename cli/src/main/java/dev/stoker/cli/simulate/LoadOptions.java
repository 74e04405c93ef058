package dev.stoker.cli.simulate;

import dev.stoker.cli.common.CommandException;
import dev.stoker.lab.sim.LoadModel;
import picocli.CommandLine.Option;

/** A mixin with the model of CPU and memory that an app which scales on them needs. */
public final class LoadOptions {
  private static final double MOST = 4096;
  private static final double GIBIBYTE = 1L << 30;

  @Option(
      names = "--cpu-per-request",
      paramLabel = "CORES",
      order = 10,
      description = "For an app that scales on CPU: what each running request uses.")
  private double coresPerRequest;

  @Option(
      names = "--idle-cpu",
      paramLabel = "CORES",
      order = 11,
      description = "What an empty runner uses (default: 0).")
  private double idleCores;

  @Option(
      names = "--memory-per-request",
      paramLabel = "GIB",
      order = 12,
      description = "For an app that scales on memory: what each running request uses.")
  private double gibibytesPerRequest;

  @Option(
      names = "--idle-memory",
      paramLabel = "GIB",
      order = 13,
      description = "What an empty runner uses (default: 0).")
  private double idleGibibytes;

  public LoadModel model() {
    return new LoadModel(
        scaled("--idle-cpu", idleCores, 1000),
        scaled("--cpu-per-request", coresPerRequest, 1000),
        scaled("--idle-memory", idleGibibytes, GIBIBYTE),
        scaled("--memory-per-request", gibibytesPerRequest, GIBIBYTE));
  }

  private static long scaled(String flag, double value, double unit) {
    if (!(value >= 0 && value <= MOST)) {
      throw new CommandException(flag + " is " + value + "; it must be from 0 to " + (long) MOST);
    }
    return Math.round(value * unit);
  }
}
