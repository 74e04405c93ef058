package dev.stoker.cli.bench;

import picocli.CommandLine.Command;

/** {@code stoker bench}, which only gathers the benchmarks. */
@Command(
    name = "bench",
    description = "Measure Stoker on this machine.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker bench dispatch --quick --json",
      "  stoker bench policy --traces traces --skip-rivals"
    },
    subcommands = {
      PolicyBenchCommand.class,
      DispatchBench.class,
      ThroughputBench.class,
      UtilisationBench.class,
      FleetBench.class,
      WorkerBench.class
    })
public final class BenchCommand {}
