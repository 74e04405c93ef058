package dev.stoker.cli.simulate;

import dev.stoker.cli.common.Figures;
import java.io.PrintWriter;
import java.util.function.DoubleConsumer;
import java.util.function.LongSupplier;

/**
 * A progress bar that appears only once the work has proved long. On a terminal it redraws one line
 * and wipes it at the end; elsewhere it writes a line now and then. Any thread may report to it.
 */
public final class Progress implements DoubleConsumer, AutoCloseable {
  private static final int WIDTH = 30;
  private static final long TERMINAL_DELAY_MILLIS = 1_000;
  private static final long TERMINAL_STEP_MILLIS = 100;
  private static final long LOG_STEP_MILLIS = 10_000;

  private final PrintWriter err;
  private final String label;
  private final boolean terminal;
  private final LongSupplier clockMillis;
  private final long began;
  private long nextDraw;
  private int drawn;

  public Progress(PrintWriter err, String label) {
    this(err, label, isTerminal(), () -> System.nanoTime() / 1_000_000);
  }

  Progress(PrintWriter err, String label, boolean terminal, LongSupplier clockMillis) {
    this.err = err;
    this.label = label;
    this.terminal = terminal;
    this.clockMillis = clockMillis;
    this.began = clockMillis.getAsLong();
    this.nextDraw = began + (terminal ? TERMINAL_DELAY_MILLIS : LOG_STEP_MILLIS);
  }

  /** Reports the share that is done, from 0 to 1. */
  @Override
  public synchronized void accept(double done) {
    long now = clockMillis.getAsLong();
    if (now < nextDraw) {
      return;
    }
    nextDraw = now + (terminal ? TERMINAL_STEP_MILLIS : LOG_STEP_MILLIS);
    double share = Math.max(0, Math.min(1, done));
    int filled = (int) (share * WIDTH);
    long secondsLeft = share < 0.01 ? 0 : Math.round((now - began) * (1 - share) / share / 1000);
    String line =
        label
            + " ["
            + "#".repeat(filled)
            + ".".repeat(WIDTH - filled)
            + "] "
            + (int) (share * 100)
            + "%"
            + (secondsLeft == 0 ? "" : ", about " + Figures.span(secondsLeft * 1000) + " left");
    if (terminal) {
      err.print("\r" + line + " ".repeat(Math.max(0, drawn - line.length())));
      drawn = Math.max(drawn, line.length());
    } else {
      err.println(line);
    }
    err.flush();
  }

  @Override
  public synchronized void close() {
    if (drawn > 0) {
      err.print("\r" + " ".repeat(drawn) + "\r");
      err.flush();
      drawn = 0;
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Java 17 has no Console.isTerminal.
  private static boolean isTerminal() {
    return System.console() != null;
  }
}
