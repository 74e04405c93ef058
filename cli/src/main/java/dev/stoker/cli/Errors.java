package dev.stoker.cli;

import dev.stoker.cli.common.Terminal;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns whatever a command throws into one line. {@code STOKER_DEBUG=1} adds the stack trace. */
final class Errors {
  private Errors() {}

  static int badUsage(ParameterException error, String[] args) {
    CommandLine command = error.getCommandLine();
    String message = describe(error);
    String cure = "see '" + command.getCommandSpec().qualifiedName() + " --help'";
    if (error instanceof UnmatchedArgumentException unmatched) {
      if (command.getParent() == null && !unmatched.isUnknownOption()) {
        message = "unknown command '" + unmatched.getUnmatched().get(0) + "'";
      }
      List<String> suggestions = unmatched.getSuggestions();
      if (!suggestions.isEmpty()) {
        cure = "did you mean " + suggestions.get(0) + "?";
      }
    }
    print(command, message + "; " + cure);
    return CommandLine.ExitCode.USAGE;
  }

  static int failed(Exception error, CommandLine command, ParseResult parsed) {
    print(command, describe(error));
    if (System.getenv("STOKER_DEBUG") != null) {
      error.printStackTrace(command.getErr());
    }
    return CommandLine.ExitCode.SOFTWARE;
  }

  private static void print(CommandLine command, String message) {
    command.getErr().println("stoker: " + Terminal.safe(message.replaceAll("\\R\\s*", " ")));
  }

  private static String describe(Throwable error) {
    Throwable cause = error.getCause();
    String message = error.getMessage();
    boolean wrapper =
        error instanceof ExecutionException
            || error instanceof CompletionException
            || (error instanceof UncheckedIOException && String.valueOf(cause).equals(message));
    if (wrapper && cause != null) {
      return describe(cause);
    }
    if (error instanceof NoSuchFileException missing) {
      return missing.getFile() + ": no such file";
    }
    if (error instanceof AccessDeniedException denied) {
      return denied.getFile() + ": permission denied";
    }
    return message == null ? error + " (STOKER_DEBUG=1 shows where)" : message;
  }
}
