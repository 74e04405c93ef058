package dev.stoker.worker;

import java.io.IOException;
import java.util.OptionalInt;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A server that is the worker's child. */
final class LaunchedServer implements Server {
  private static final String MARK = "STOKER_PROCESS_TREE";
  private static final long KILL_WAIT_MILLIS = 2_000;
  private static final long LAST_OUTPUT_WAIT_MILLIS = 500;

  private final ServerPort port;
  private final Process process;
  private final ProcessTree tree;
  private final Thread reader;

  /** The exception's message is the cause, as an operator will read it. */
  LaunchedServer(WorkerSettings settings, ServerOutput output, IntConsumer onExit)
      throws IOException {
    port = ServerPort.reserve(settings.port());
    String mark = Long.toHexString(ThreadLocalRandom.current().nextLong());
    try {
      ProcessBuilder builder = ServerCommand.of(settings, port.number());
      builder.environment().put(MARK, mark);
      process = builder.start();
      process.getOutputStream().close();
    } catch (IOException | IllegalArgumentException e) {
      port.close();
      String cause = String.valueOf((e.getCause() == null ? e : e.getCause()).getMessage());
      throw new IOException(
          "cannot run "
              + settings.command().get(0)
              + ": "
              + cause.replaceFirst("^error=\\d+, ", ""),
          e);
    }
    tree = ProcessTree.of(process.toHandle(), MARK + "=" + mark);
    reader = Threads.start("output", () -> output.read(process.getInputStream()));
    Threads.start("exit", () -> onExit.accept(process.onExit().join().exitValue()));
  }

  @Override
  public ServerPort port() {
    return port;
  }

  @Override
  public ProcessTree tree() {
    return tree;
  }

  @Override
  public OptionalInt exitCode() {
    return process.isAlive() ? OptionalInt.empty() : OptionalInt.of(process.exitValue());
  }

  /** Only the server itself is signalled: its helpers must outlast its requests. */
  @Override
  public void terminate() {
    tree.refresh();
    // Process.destroy would also close the pipe that carries its last words.
    process.toHandle().destroy();
  }

  @Override
  public void awaitEnd(LongSupplier deadlineMillis) {
    if (Threads.waitUntil(deadlineMillis, () -> !process.isAlive())) {
      // A wrapper script ends without passing the signal on to the real server.
      tree.refresh().forEach(ProcessHandle::destroy);
      Threads.waitUntil(deadlineMillis, tree::hasEnded);
    }
  }

  @Override
  public void kill() {
    if (!tree.kill(KILL_WAIT_MILLIS)) {
      Logger log = LoggerFactory.getLogger(LaunchedServer.class);
      log.warn("some of the server's processes have not yet ended after SIGKILL");
    }
    Threads.waitAtMost(LAST_OUTPUT_WAIT_MILLIS, () -> !reader.isAlive() && !process.isAlive());
  }
}
