package dev.stoker.cli.apps;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Deleted;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Output;
import dev.stoker.schemas.internal.Derived;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker delete}. */
@Command(
    name = "delete",
    description = {
      "Delete an app.",
      "Queued requests fail, running ones finish, and then its runners stop."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  stoker delete sdxl", "  stoker delete sdxl --wait 5m"})
public final class DeleteCommand implements Runnable {
  @Parameters(paramLabel = "APP", description = "The app.")
  private String app;

  @Option(
      names = "--wait",
      paramLabel = "TIME",
      description = "Wait this long for its runners to be gone, and fail if they are not.")
  private @Nullable Duration limit;

  @Mixin private ChangeOptions changeOptions;
  @Mixin private Output output;

  record Report(String app, boolean deleted, int runners, int running) {}

  @Override
  public void run() {
    try (AppChanges changes = changeOptions.open()) {
      // Deleting twice is not an error, so that a script can be run again.
      AppView view = changes.find(app).orElseGet(() -> changes.require(app));
      if (!view.getDeleted()) {
        view = changes.apply(app, Deleted::new);
      }
      if (limit != null) {
        view =
            changes.await(
                app,
                latest -> Derived.runners(latest.getLoad()) == 0,
                limit,
                app + " is deleted, but still has runners after " + Figures.span(limit.toMillis()));
      }
      var report =
          new Report(app, true, Derived.runners(view.getLoad()), view.getLoad().getRunning());
      output.print(report, () -> text(report));
    }
  }

  private static String text(Report report) {
    String finishing =
        report.running == 0 ? "" : " after " + Figures.count(report.running, "running request");
    return report.app
        + ": deleted"
        + (report.runners == 0
            ? ""
            : "; " + Figures.count(report.runners, "runner") + " will stop" + finishing);
  }
}
