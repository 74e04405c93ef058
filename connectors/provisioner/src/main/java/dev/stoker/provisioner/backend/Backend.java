package dev.stoker.provisioner.backend;

import dev.stoker.avro.RunnerSpec;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * A way of running runners.
 *
 * <p>Every method is idempotent and returns within seconds; slow work goes on in the background.
 * Calls for one runner never overlap, but those for different runners do. A call that throws is
 * made again later, except that a launch which throws fails its runner.
 */
public interface Backend extends AutoCloseable {
  /** The worker itself kills its server when the grace period ends, and then has this to report. */
  long WORKER_EXIT_MILLIS = 5_000;

  /** Why this backend could never run such a runner, if so. Does no I/O. */
  Optional<String> obstacle(RunnerSpec spec);

  /** Whether its runners listen on the host's ports, so that only one can have a fixed port. */
  boolean sharesPorts();

  /** Every runner of which something is left, ended ones included. */
  List<RunnerRecord> list() throws IOException;

  /**
   * Starts a runner, leaving its record where {@link #list} finds it.
   *
   * @return what it is still preparing, such as an image; it is then called again
   */
  Optional<String> launch(Launch launch) throws IOException;

  Status status(String runner) throws IOException;

  /** Sends SIGTERM to the runner's worker. */
  void terminate(String runner, long killAfterMillis) throws IOException;

  /** Kills what is left of a runner, and says whether there is now nothing, not even its record. */
  boolean remove(String runner) throws IOException;

  /** Releases its connections. Runners go on. */
  @Override
  void close();
}
