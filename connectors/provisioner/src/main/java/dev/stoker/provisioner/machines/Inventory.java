package dev.stoker.provisioner.machines;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one provisioner has, and how it runs runners on it. */
public record Inventory(
    BackendKind backend,
    List<Machine> machines,
    Map<String, Volume> volumes,
    Sharing sharing,
    Docker docker,
    Kubernetes kubernetes) {

  public static final int DEFAULT_MAX_RUNNERS = 32;

  /**
   * How a shortage is shared.
   *
   * @param reclaimAfterMillis how long an app waits before capacity is taken back for it
   * @param turnMillis how long a runner is left alone when apps can only take turns
   */
  public record Sharing(long reclaimAfterMillis, long turnMillis) {
    static final Sharing DEFAULT = new Sharing(120_000, 900_000);
  }

  /** Settings of the Docker backend; what is absent is worked out. */
  public record Docker(
      @Nullable String host,
      @Nullable String network,
      @Nullable String javaHome,
      long sharedMemoryBytes) {
    static final Docker DEFAULT = new Docker(null, null, null, 1L << 30);
  }

  /**
   * Settings of the Kubernetes backend.
   *
   * @param workerImage Stoker's own image
   * @param secret the one Secret whose keys apps may refer to
   * @param workerSecret a Secret with the workers' Kafka credentials, as variables
   */
  public record Kubernetes(
      @Nullable String namespace,
      @Nullable String workerImage,
      String secret,
      @Nullable String workerSecret,
      String serviceAccount,
      @Nullable String runtimeClass,
      long scheduleTimeoutMillis,
      long sharedMemoryBytes) {
    static final Kubernetes DEFAULT =
        new Kubernetes(null, null, "stoker-secrets", null, "default", null, 300_000, 1L << 30);
  }

  /** One elastic machine, for a provisioner without a machines file. */
  public static Inventory undeclared(BackendKind backend) {
    return new Inventory(
        backend,
        List.of(Machine.elastic(DEFAULT_MAX_RUNNERS)),
        Map.of(),
        Sharing.DEFAULT,
        Docker.DEFAULT,
        Kubernetes.DEFAULT);
  }
}
