package dev.stoker.cli.common;

import dev.stoker.kafka.support.Parts;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a long-running command has started. It is closed, last first, when the command ends or on
 * Ctrl-C or SIGTERM. An {@link Error} that kills any thread ends the command, since a role that has
 * lost a thread looks healthy and does nothing.
 *
 * <pre>{@code
 * try (var lifetime = new Lifetime()) {
 *   lifetime.add(Role.start(cluster));
 *   lifetime.await();
 * }
 * }</pre>
 */
public final class Lifetime implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Lifetime.class);

  private final Parts parts = new Parts("the command");
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final Thread hook = new Thread(this::closeParts, "shutdown");
  private final Thread.@Nullable UncaughtExceptionHandler earlierHandler =
      Thread.getDefaultUncaughtExceptionHandler();

  public Lifetime() {
    Runtime.getRuntime().addShutdownHook(hook);
    Thread.setDefaultUncaughtExceptionHandler(this::threadDied);
  }

  /** Takes charge of a part. If the end has already come, closes it and ends the command. */
  public synchronized <T extends AutoCloseable> T add(T part) {
    parts.add(part);
    if (ended.isDone()) {
      closeParts();
      await();
      throw new CommandException("stopped while starting");
    }
    return part;
  }

  /** Makes {@link #await} throw. */
  public void fail(Throwable cause) {
    ended.completeExceptionally(cause);
  }

  /** Blocks until a signal or a {@linkplain #fail failure}. */
  public void await() {
    ended.join();
  }

  private void threadDied(Thread thread, Throwable cause) {
    LOG.error("the thread {} died", thread.getName(), cause);
    if (cause instanceof Error) {
      fail(new CommandException("the thread " + thread.getName() + " died: " + cause, cause));
    }
  }

  private synchronized void closeParts() {
    ended.complete(null);
    parts.close();
  }

  @Override
  public void close() {
    closeParts();
    Thread.setDefaultUncaughtExceptionHandler(earlierHandler);
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException exiting) {
      // A signal came first, and the hook has run.
    }
  }
}
