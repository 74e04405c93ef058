package dev.stoker.cli.apps;

import dev.stoker.avro.AppView;
import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.lab.log.Redactor;
import dev.stoker.schemas.internal.Derived;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code stoker status}. */
@Command(
    name = "status",
    description =
        "Show all apps in brief, or one in full: its runners, why there are so many, and what is in their way.",
    footerHeading = "%nExamples:%n",
    footer = {"  stoker status", "  stoker status sdxl", "  stoker status sdxl --json | jq .load"})
public final class StatusCommand implements Runnable {
  @Parameters(paramLabel = "APP", arity = "0..1", description = "The app.")
  private @Nullable String app;

  @Mixin private ClusterOptions cluster;
  @Mixin private Output output;

  @Override
  public void run() {
    Map<String, AppView> views = AppViews.read(cluster.cluster());
    // People paste a status into chats and bug reports. A failed server's last output stays.
    views.values().forEach(view -> view.setConfig(new Redactor().of(view.getConfig())));
    if (app == null) {
      List<AppView> shown =
          views.values().stream()
              .filter(view -> !view.getDeleted() || Derived.runners(view.getLoad()) > 0)
              .toList();
      output.print(Map.of("apps", shown), () -> StatusText.overview(shown));
      return;
    }
    AppView view = views.get(app);
    if (view == null) {
      throw AppChanges.unknown(app, views.values());
    }
    output.print(view, () -> StatusText.detail(view, Instant.now().toEpochMilli()));
  }
}
