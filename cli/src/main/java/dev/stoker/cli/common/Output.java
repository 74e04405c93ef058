package dev.stoker.cli.common;

import java.io.PrintWriter;
import java.util.function.Supplier;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A mixin for commands that report: {@code --json}, and where to print. */
public final class Output {
  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(names = "--json", description = "Print JSON, one value a line.")
  private boolean json;

  public boolean json() {
    return json;
  }

  public PrintWriter out() {
    return command.commandLine().getOut();
  }

  public PrintWriter err() {
    return command.commandLine().getErr();
  }

  /** Prints the value as JSON if that was asked for, and otherwise the text, made safe by line. */
  public void print(Object value, Supplier<String> text) {
    if (json) {
      out().println(Json.line(value));
    } else {
      text.get().lines().map(Terminal::safe).forEach(out()::println);
    }
  }
}
