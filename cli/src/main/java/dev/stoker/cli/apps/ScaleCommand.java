package dev.stoker.cli.apps;

import static java.util.stream.Collectors.joining;

import dev.stoker.appfile.Change;
import dev.stoker.appfile.SettingValue;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Profile;
import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Output;
import dev.stoker.cli.common.Terminal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code stoker scale}. Its flags are made from the table of settings. */
@Command(
    name = "scale",
    description = {
      "Change an app's scaling settings, or with no setting, show them.",
      "A change takes effect at once, restarts nothing, and outlives later deploys until one has --reset-scale."
    })
public final class ScaleCommand implements Runnable {
  /** Vendors' scale commands take these too. Here they get an answer that says what to do. */
  private static final List<String> RUNNER_KEYS =
      List.of("machine_type", "compute_tier", "accelerator_type", "accelerator_count");

  @Parameters(index = "0", paramLabel = "APP", description = "The app.")
  private String app;

  @Parameters(
      index = "1..*",
      paramLabel = "KEY=VALUE",
      description = "Settings as a file spells them.")
  private List<String> pairs = new ArrayList<>();

  @Mixin private ChangeOptions changeOptions;
  @Mixin private Output output;

  private final List<OptionSpec> flags = new ArrayList<>();

  record Changed(String name, String from, String to) {}

  record Report(
      String app,
      List<Changed> changed,
      int wanted,
      String reason,
      Map<String, String> settings,
      List<String> overridden) {}

  @Spec
  void addFlags(CommandSpec command) {
    for (Settings.Key key : Settings.keys()) {
      OptionSpec.Builder flag =
          flag(key.key()).description(key.help() + ".").hidden(key.vendor() != null);
      flags.add(
          key.isFlag()
              ? flag.arity("0..1").fallbackValue("true").paramLabel("BOOL").build()
              : flag.build());
    }
    RUNNER_KEYS.forEach(key -> flags.add(flag(key).hidden(true).build()));
    flags.forEach(command::addOption);
    command.usageMessage().footer(footer());
  }

  @Override
  public void run() {
    List<Map.Entry<String, String>> values = values();
    try (AppChanges changes = changeOptions.open()) {
      AppView before = changes.require(app);
      if (values.isEmpty()) {
        output.print(report(before, before, List.of()), () -> listing(before));
        return;
      }
      Change change = Settings.change(before.getConfig(), values);
      change.notes().forEach(note -> output.err().println(Terminal.safe(note)));
      Report report = report(before, changes.apply(app, change::toEvent), change.fields());
      output.print(report, () -> text(report));
    }
  }

  private List<Map.Entry<String, String>> values() {
    List<Map.Entry<String, String>> values = new ArrayList<>();
    for (OptionSpec flag : flags) {
      flag.stringValues().forEach(value -> values.add(Map.entry(flag.longestName(), value)));
    }
    for (String pair : pairs) {
      String[] parts = pair.split("=", 2);
      if (parts.length != 2) {
        throw new CommandException(
            "'" + pair + "' is not a setting; write it like max_runners=5 or --max-runners 5");
      }
      values.add(Map.entry(parts[0], parts[1]));
    }
    return values;
  }

  private static Report report(AppView before, AppView after, List<String> fields) {
    List<SettingValue> old = Settings.describe(before.getConfig());
    List<SettingValue> now = Settings.describe(after.getConfig());
    List<Changed> changed = new ArrayList<>();
    Map<String, String> settings = new LinkedHashMap<>();
    List<String> overridden = new ArrayList<>();
    for (int i = 0; i < now.size(); i++) {
      SettingValue setting = now.get(i);
      settings.put(setting.name(), setting.value());
      if (fields.contains(setting.field())) {
        changed.add(new Changed(setting.name(), old.get(i).value(), setting.value()));
      }
      if (after.getOverridden().contains(setting.field())) {
        overridden.add(setting.name());
      }
    }
    return new Report(
        after.getApp(), changed, after.getWanted(), after.getReason(), settings, overridden);
  }

  private static String text(Report report) {
    String changed =
        report.changed.stream()
            .map(c -> c.name + " " + c.from + " -> " + c.to)
            .collect(joining(", "));
    return "%s: %s%nwants %s: %s"
        .formatted(report.app, changed, Figures.count(report.wanted, "runner"), report.reason);
  }

  private static String listing(AppView view) {
    var table = new Columns().row("SETTING", "VALUE", "FROM");
    for (SettingValue setting : Settings.describe(view.getConfig())) {
      if (setting.effective()) {
        String source = setting.isDefault() ? "default" : "deploy";
        table.row(
            setting.name(),
            setting.value(),
            view.getOverridden().contains(setting.field()) ? "stoker scale" : source);
      }
    }
    return table.toString();
  }

  private static OptionSpec.Builder flag(String key) {
    return OptionSpec.builder("--" + key.replace('_', '-'))
        .type(String.class)
        .paramLabel("VALUE")
        .order(1);
  }

  private static String[] footer() {
    List<String> lines = new ArrayList<>(List.of("", "The vendors' flags work on any app:"));
    for (Profile vendor : Profile.values()) {
      for (Settings.Key key : Settings.keys()) {
        if (key.vendor() == vendor) {
          String sets =
              key.names().stream()
                  .map(name -> "--" + name.replace('_', '-'))
                  .collect(joining(" and "));
          lines.add(
              String.format(
                  Locale.ROOT,
                  "  %-10s --%-34s %s",
                  vendor.name().toLowerCase(Locale.ROOT),
                  key.key().replace('_', '-'),
                  sets));
        }
      }
    }
    lines.addAll(
        List.of(
            "",
            "Examples:",
            "  stoker scale sdxl --min-concurrency 1 --keep-alive 5m",
            "  stoker scale llama --scale-up-window 15s --load-targets concurrent_requests=5",
            "  stoker scale bot --schedule 'mon-fri 09:00-17:00 Europe/Berlin 4'",
            "  stoker scale sdxl max_wait=5s max_runners=20"));
    return lines.toArray(String[]::new);
  }
}
