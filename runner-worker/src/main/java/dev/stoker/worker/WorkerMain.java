package dev.stoker.worker;

import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.ClusterException;
import java.util.concurrent.CompletableFuture;

/** The worker's entry point. It is configured by its environment alone. */
public final class WorkerMain {
  private WorkerMain() {}

  public static void main(String[] args) {
    WorkerLogging.install();
    WorkerSettings settings;
    Cluster cluster;
    try {
      settings = WorkerSettings.fromEnvironment(System.getenv());
      cluster = Cluster.fromEnvironment(System.getenv());
    } catch (IllegalArgumentException | ClusterException e) {
      System.err.println("stoker: " + e.getMessage());
      System.exit(Stop.BAD_SETTINGS);
      return;
    }
    System.exit(run(settings, cluster));
  }

  /**
   * Leads a runner's life and returns the status for the process, which must then exit. SIGTERM,
   * SIGINT and SIGHUP begin the shutdown sequence, and hold the JVM until that is over.
   */
  public static int run(WorkerSettings settings, Cluster cluster) {
    var stop = new CompletableFuture<Stop>();
    var status = new CompletableFuture<Integer>();
    Runnable onSignal =
        () -> {
          if (!status.isDone()) {
            stop.complete(Stop.unordered(Stop.ASKED, "signalled", settings));
            Runtime.getRuntime().halt(status.join());
          }
        };
    Runtime.getRuntime().addShutdownHook(new Thread(onSignal, "signal"));
    try {
      status.complete(new Worker(settings, cluster, stop).run());
    } finally {
      status.complete(Stop.SERVER_FAILED);
    }
    return status.join();
  }
}
