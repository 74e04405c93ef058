package dev.stoker.worker;

import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/** Turns settings into the server's program, arguments and environment. No shell is involved. */
final class ServerCommand {
  private static final Pattern PORT = Pattern.compile("\\$PORT\\b|\\$\\{PORT\\}");

  /** Stoker's other variables include its credentials for Kafka and the registry. */
  private static final Set<String> PASSED_ON =
      Set.of(WorkerSettings.APP, WorkerSettings.RUNNER, WorkerSettings.REVISION);

  private ServerCommand() {}

  static ProcessBuilder of(WorkerSettings settings, int port) throws IOException {
    var builder = new ProcessBuilder().redirectErrorStream(true);
    if (settings.directory() != null) {
      builder.directory(new File(settings.directory()));
      if (!builder.directory().isDirectory()) {
        throw new IOException("the directory " + settings.directory() + " does not exist");
      }
    }
    prepare(builder.environment(), settings, port);
    List<String> command = new ArrayList<>();
    for (String word : settings.command()) {
      command.add(PORT.matcher(word).replaceAll(Integer.toString(port)));
    }
    command.set(0, locate(command.get(0), builder));
    return builder.command(command);
  }

  /** Changes the environment that the worker inherited into the server's. */
  static void prepare(Map<String, String> env, WorkerSettings settings, int port) {
    env.keySet().removeIf(name -> name.startsWith("STOKER_") && !PASSED_ON.contains(name));
    // Python holds back output to a pipe, and with it the lines that explain a slow start.
    env.putIfAbsent("PYTHONUNBUFFERED", "1");
    for (String entry : settings.serverEnv()) {
      int equals = entry.indexOf('=');
      env.put(entry.substring(0, equals), entry.substring(equals + 1));
    }
    env.put("PORT", Integer.toString(port));
  }

  /** The JDK would search the worker's PATH, not the one that the app sets. */
  private static String locate(String program, ProcessBuilder builder) {
    if (!program.contains("/")) {
      for (String entry : builder.environment().getOrDefault("PATH", "").split(":", -1)) {
        File directory = entry.startsWith("/") ? new File(entry) : relative(entry, builder);
        var file = new File(directory, program);
        if (!entry.isEmpty() && file.isFile() && file.canExecute()) {
          return file.getAbsolutePath();
        }
      }
    }
    return program;
  }

  private static File relative(String path, ProcessBuilder builder) {
    return new File(builder.directory(), path);
  }
}
