package dev.stoker.cli.runners;

import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.kafka.Cluster;
import dev.stoker.worker.WorkerMain;
import dev.stoker.worker.WorkerSettings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker worker}. An option wins over its environment variable. */
@Command(
    name = "worker",
    description = {
      "Run one model server as a runner.",
      "Provisioners do this for you; it is for those who write their own. The runner's id must be"
          + " one that the controller has asked for, or the worker is told to stop."
    },
    footer = {
      "%nExamples:",
      "  stoker worker --app llm --runner llm-7 -- vllm serve my-model --port '$PORT'",
      "  stoker worker --app llm --runner llm-7 --port 8000 --health-path /health"
    })
public final class WorkerCommand implements Callable<Integer> {
  private final Map<String, String> variables = new HashMap<>(System.getenv());

  @Parameters(
      paramLabel = "COMMAND",
      description = "The server's program and arguments. With none, attach to --port.")
  private List<String> command = new ArrayList<>();

  @Mixin private ClusterOptions clusterOptions;

  @Option(names = "--app", paramLabel = "APP", description = "The app (STOKER_APP).")
  void app(String value) {
    variables.put(WorkerSettings.APP, value);
  }

  @Option(names = "--runner", paramLabel = "ID", description = "The runner (STOKER_RUNNER).")
  void runner(String value) {
    variables.put(WorkerSettings.RUNNER, value);
  }

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The server's port, if it does not read $PORT (STOKER_SERVER_PORT).")
  void port(String value) {
    variables.put(WorkerSettings.PORT, value);
  }

  @Option(
      names = "--health-path",
      paramLabel = "PATH",
      description = "Answers 2xx while the server is healthy (STOKER_SERVER_HEALTH_PATH).")
  void healthPath(String value) {
    variables.put(WorkerSettings.HEALTH_PATH, value);
  }

  @Override
  public Integer call() {
    if (!command.isEmpty()) {
      variables.put(WorkerSettings.COMMAND, WorkerSettings.json(command));
    }
    WorkerSettings settings;
    try {
      settings = WorkerSettings.fromEnvironment(variables);
    } catch (IllegalArgumentException e) {
      throw new CommandException(e.getMessage() + "; see 'stoker worker --help'", e);
    }
    Cluster cluster = clusterOptions.cluster();
    cluster.checkReachable();
    return WorkerMain.run(settings, cluster);
  }
}
