package dev.stoker.cli.apps;

import dev.stoker.avro.AppView;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.cli.common.Output;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker rollback}. */
@Command(
    name = "rollback",
    description = {
      "Return an app to the last earlier revision that worked.",
      "Scaling settings stay as they are."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  stoker rollback sdxl", "  stoker rollback sdxl --wait 10m"})
public final class RollbackCommand implements Runnable {
  @Parameters(paramLabel = "APP", description = "The app.")
  private String app;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "Wait this long for the rollout to end, and fail if it does not.")
  private @Nullable Duration limit;

  @Mixin private ChangeOptions changeOptions;
  @Mixin private Output output;

  record Report(String app, int fromRevision, int revision, RolloutPhase rollout) {}

  @Override
  public void run() {
    try (AppChanges changes = changeOptions.open()) {
      int from = changes.require(app).getRevision();
      AppView view = changes.apply(app, RolledBack::new);
      if (limit != null) {
        view = DeployCommand.awaitRollout(changes, view, limit);
      }
      var report = new Report(app, from, view.getRevision(), view.getRollout());
      String rolling = report.rollout == RolloutPhase.IN_PROGRESS ? ", which is rolling out" : "";
      output.print(
          report,
          () -> app + ": back from revision " + from + " to revision " + report.revision + rolling);
    }
  }
}
