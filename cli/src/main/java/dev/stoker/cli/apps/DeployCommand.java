package dev.stoker.cli.apps;

import static java.util.stream.Collectors.joining;

import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.SettingValue;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Output;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker deploy}. */
@Command(
    name = "deploy",
    description = {
      "Create an app or update it from its file.",
      "The file is Stoker's own, a cerebrium.toml, a pcc-deploy.toml or fal's pyproject.toml. A"
          + " changed runner becomes a new revision and rolls out; changed scaling restarts nothing."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker deploy app.toml",
      "  stoker deploy app.toml --restart --wait 10m",
      "  stoker deploy cerebrium.toml --command 'python3 server.py'",
      "  stoker deploy pyproject.toml --app sdxl --image acme/sdxl:2"
    })
public final class DeployCommand implements Runnable {
  @Parameters(paramLabel = "FILE", arity = "1..*", description = "App files.")
  private List<Path> files;

  @Option(
      names = "--reset-scale",
      description = "Drop the values set by 'stoker scale', which otherwise win over the file's.")
  private boolean resetScale;

  @Option(
      names = "--restart",
      description =
          "Replace the runners even if [runner] is unchanged, as after an edit to the server's code.")
  private boolean restart;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description =
          "Wait this long for the rollout to end, and fail if it does not or the revision is broken.")
  private @Nullable Duration rolloutLimit;

  @Mixin private AppFileOptions fileOptions;
  @Mixin private ChangeOptions changeOptions;
  @Mixin private Output output;

  /** A value from {@code stoker scale} that wins over the file's. */
  record Kept(String name, String value, String inFile) {}

  record Report(
      String app,
      int revision,
      boolean created,
      boolean newRevision,
      RolloutPhase rollout,
      int wanted,
      List<Kept> kept) {}

  @Override
  public void run() {
    List<AppFile> apps = fileOptions.readRunnable(files, output.err());
    try (AppChanges changes = changeOptions.open()) {
      for (AppFile app : apps) {
        AppView before = changes.find(app.name()).filter(view -> !view.getDeleted()).orElse(null);
        AppView after =
            changes.apply(app.name(), id -> new Deployed(id, app.config(), resetScale, restart));
        if (rolloutLimit != null) {
          after = awaitRollout(changes, after, rolloutLimit);
        }
        var report =
            new Report(
                app.name(),
                after.getRevision(),
                before == null,
                before == null || before.getRevision() != after.getRevision(),
                after.getRollout(),
                after.getWanted(),
                kept(app, after));
        output.print(report, () -> text(report));
      }
    }
  }

  static AppView awaitRollout(AppChanges changes, AppView began, Duration limit) {
    String app = began.getApp();
    AppView ended =
        changes.await(
            app,
            view ->
                view.getLogOffset() >= began.getLogOffset()
                    && (view.getRollout() != RolloutPhase.IN_PROGRESS
                        || view.getRevision() != began.getRevision()),
            limit,
            "revision %s of %s is still rolling out after %s; 'stoker status %s' says why"
                .formatted(began.getRevision(), app, Figures.span(limit.toMillis()), app));
    if (ended.getRevision() != began.getRevision()) {
      throw new CommandException(
          "revision %s of %s was replaced by revision %s"
              .formatted(began.getRevision(), app, ended.getRevision()));
    }
    if (ended.getRollout() == RolloutPhase.FAILED) {
      String cause =
          ended.getLastFailure() == null ? "" : ": " + ended.getLastFailure().getMessage();
      throw new CommandException(
          "revision %s of %s would not start, so the previous one still serves%s"
              .formatted(began.getRevision(), app, cause));
    }
    return ended;
  }

  private static List<Kept> kept(AppFile app, AppView view) {
    List<SettingValue> inFile = Settings.describe(app.config());
    List<SettingValue> inForce = Settings.describe(view.getConfig());
    List<Kept> kept = new ArrayList<>();
    for (int i = 0; i < inForce.size(); i++) {
      SettingValue setting = inForce.get(i);
      if (view.getOverridden().contains(setting.field())
          && !setting.value().equals(inFile.get(i).value())) {
        kept.add(new Kept(setting.name(), setting.value(), inFile.get(i).value()));
      }
    }
    return kept;
  }

  private static String text(Report report) {
    String what;
    if (report.created) {
      what = "created, revision " + report.revision;
    } else if (report.rollout == RolloutPhase.IN_PROGRESS) {
      what = "revision " + report.revision + " is rolling out";
    } else if (report.newRevision) {
      what = "now at revision " + report.revision;
    } else {
      what = "settings applied; revision " + report.revision + " is unchanged, so nothing restarts";
    }
    String kept =
        report.kept.stream()
            .map(k -> k.name + " = " + k.value + " (the file says " + k.inFile + ")")
            .collect(joining(", "));
    return report.app
        + ": "
        + what
        + (kept.isEmpty()
            ? ""
            : "\nkept from 'stoker scale': " + kept + "; --reset-scale drops them");
  }
}
