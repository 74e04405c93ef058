package dev.stoker.cli.bench;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.demo.ExampleServer;
import picocli.CommandLine.Command;

/** {@code stoker bench utilisation}. */
@Command(
    name = "utilisation",
    description = {
      "Busy share of a real one-slot runner with a backlog of 200 ms jobs.",
      "Only a job's own 200 ms count as busy."
    })
final class UtilisationBench extends LiveBench {
  private static final String APP = "utilisation";
  private static final long JOB_MILLIS = 200;
  private static final int BACKLOG = 10;

  record Figures(long jobs, double busyShare, double heldShare, double gapMs) implements Report {
    @Override
    public Columns table() {
      return new Columns()
          .row("Jobs", jobs)
          .row("Busy, %", Rounding.of(100 * busyShare))
          .row("Server holds a request, %", Rounding.of(100 * heldShare))
          .row("Mean gap between jobs, ms", gapMs);
    }
  }

  @Override
  Report measure(Rig rig) {
    rig.provision();
    var caller = new Caller(rig);
    rig.deploy(APP, 1, 1);
    String noJob = ExampleServer.request(0, 0, 0);
    caller.submit(APP, noJob, System.nanoTime());
    caller.verify();

    step("warming up");
    caller.saturate(APP, noJob, BACKLOG, seconds(8, 30));
    // The change of pace sends the JVM back to compiling, which is not what is measured.
    String job = ExampleServer.request(0, JOB_MILLIS, 0);
    caller.saturate(APP, job, BACKLOG, seconds(1, 10));

    step("measuring");
    long before = caller.submitted();
    long heldBefore = caller.serverMillis();
    double millisPerJob = 1_000 / caller.saturate(APP, job, BACKLOG, seconds(5, 30));
    long jobs = caller.submitted() - before;
    return new Figures(
        jobs,
        Rounding.of(JOB_MILLIS / millisPerJob),
        Rounding.of((caller.serverMillis() - heldBefore) / millisPerJob / jobs),
        Rounding.of(millisPerJob - JOB_MILLIS));
  }
}
