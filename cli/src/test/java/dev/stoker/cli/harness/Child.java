package dev.stoker.cli.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;

/** A process that a test started. Its output goes to files that outlast the test. */
public final class Child {
  private final ProcessBuilder builder;
  private final Path logs;
  private final Set<ProcessHandle> offspring = ConcurrentHashMap.newKeySet();
  private Process process;
  private int run;

  Child(ProcessBuilder builder, Path logs) {
    this.builder = builder;
    this.logs = logs;
    restart();
  }

  /** Starts it again with the same arguments and fresh output, once it has ended. */
  public Child restart() {
    if (process != null && process.isAlive()) {
      throw new IllegalStateException(this + " is still running");
    }
    run++;
    try {
      process =
          builder.redirectOutput(log("out").toFile()).redirectError(log("err").toFile()).start();
      process.getOutputStream().close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return this;
  }

  public String out() {
    return read("out");
  }

  public String err() {
    return read("err");
  }

  public ProcessHandle handle() {
    return process.toHandle();
  }

  /** Its live descendants, and those it had when it was last signalled. */
  public List<ProcessHandle> descendants() {
    if (process.isAlive()) {
      process.descendants().forEach(offspring::add);
    }
    offspring.removeIf(each -> !isRunning(each));
    List.copyOf(offspring).forEach(each -> each.descendants().forEach(offspring::add));
    return new ArrayList<>(offspring);
  }

  /** An orphan that nobody reaps still counts as alive, but has lost its command. */
  private static boolean isRunning(ProcessHandle handle) {
    return handle.isAlive() && handle.info().command().isPresent();
  }

  /** Waits for a condition, but fails at once, with its output, if the process ends first. */
  public Child await(String what, Callable<Boolean> condition) {
    Product.eventually(what + " from " + this)
        .until(
            () -> {
              boolean alive = process.isAlive();
              boolean met = condition.call();
              if (!met && !alive) {
                throw new AssertionError(this + " ended before " + what + ":\n" + err());
              }
              return met;
            });
    return this;
  }

  public Child awaitOutput(String text) {
    return await("'" + text + "'", () -> out().contains(text) || err().contains(text));
  }

  /** Waits until {@code /healthz} on this port answers 200. */
  public Child awaitHealthy(int port) {
    return await("a healthy answer", new Http(port)::healthy);
  }

  public int awaitExit() {
    Product.eventually("the end of " + this).until(() -> !process.isAlive());
    return process.exitValue();
  }

  /** Sends a signal, such as INT, STOP or CONT, to this process alone. */
  public void signal(String name) {
    descendants();
    if (!process.isAlive()) {
      return;
    }
    try {
      new ProcessBuilder("sh", "-c", "kill -s \"$0\" \"$1\"", name, String.valueOf(process.pid()))
          .start()
          .onExit()
          .join();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends SIGTERM and waits for the exit status. */
  public int stop() {
    signal("TERM");
    return awaitExit();
  }

  /** Sends SIGKILL to this process alone and waits for it to go. */
  public void kill() {
    descendants();
    // For one that has gone, onExit would wait for whichever process has its id now.
    if (process.isAlive()) {
      process.destroyForcibly().onExit().join();
    }
  }

  void killWithDescendants() {
    kill();
    descendants().forEach(ProcessHandle::destroyForcibly);
  }

  private Path log(String stream) {
    return Path.of(logs + (run == 1 ? "" : "." + run) + "." + stream);
  }

  private String read(String stream) {
    try {
      return new String(Files.readAllBytes(log(stream)), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String toString() {
    return log("err").toString();
  }
}
