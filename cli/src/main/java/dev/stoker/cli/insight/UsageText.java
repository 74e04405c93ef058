package dev.stoker.cli.insight;

import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Terminal;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.usage.UsageReport;
import dev.stoker.lab.usage.UsageReport.Machine;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;

/** Usage as a table for people, and as CSV for spreadsheets. */
final class UsageText {
  private static final String CSV_HEADER =
      "app,machine_type,from,to,runner_seconds,starting_seconds,busy_seconds,idle_seconds,draining_seconds,active_seconds,reserved_seconds,buffer_seconds";

  private UsageText() {}

  static String table(List<UsageReport> reports) {
    if (reports.isEmpty()) {
      return "No app was deployed.";
    }
    var stages =
        new Columns().row("APP", "MACHINE", "TOTAL", "STARTING", "BUSY", "IDLE", "DRAINING");
    var charges = new Columns().row("APP", "TOTAL", "ACTIVE", "RESERVED", "BUFFER", "FROM", "TO");
    for (UsageReport report : reports) {
      for (Machine each : report.machines()) {
        stages.row(
            report.app(),
            each.machineType(),
            minutes(each.runnerSeconds()),
            minutes(each.startingSeconds()),
            minutes(each.busySeconds()),
            minutes(each.idleSeconds()),
            minutes(each.drainingSeconds()));
      }
      charges.row(
          report.app(),
          minutes(report.runnerSeconds()),
          minutes(report.activeSeconds()),
          minutes(report.reservedSeconds()),
          minutes(report.bufferSeconds()),
          report.from() == null ? "its creation" : Times.local(report.from()),
          Times.local(report.to()));
    }
    return "Runner-minutes by stage\n"
        + stages
        + "\nThe same minutes as Pipecat splits them\n"
        + charges;
  }

  /**
   * A row for each app and machine type. Pipecat's split is of a whole app, so it stands in the
   * app's first row alone, and every column can be summed.
   */
  static String csv(List<UsageReport> reports) throws IOException {
    var text = new StringBuilder(CSV_HEADER).append("\r\n");
    try (var csv = new CSVPrinter(text, CSVFormat.RFC4180)) {
      for (UsageReport report : reports) {
        List<Machine> machines =
            report.machines().isEmpty()
                ? List.of(new Machine("", 0, 0, 0, 0, 0))
                : report.machines();
        List<String> split =
            seconds(report.activeSeconds(), report.reservedSeconds(), report.bufferSeconds());
        for (Machine each : machines) {
          List<String> row =
              new ArrayList<>(List.of(inert(report.app()), inert(each.machineType())));
          row.add(report.from() == null ? "" : Instant.ofEpochMilli(report.from()).toString());
          row.add(Instant.ofEpochMilli(report.to()).toString());
          row.addAll(
              seconds(
                  each.runnerSeconds(),
                  each.startingSeconds(),
                  each.busySeconds(),
                  each.idleSeconds(),
                  each.drainingSeconds()));
          row.addAll(split);
          csv.printRecord(row);
          split = List.of("", "", "");
        }
      }
    }
    return text.toString();
  }

  /**
   * A spreadsheet takes a cell that begins with one of these signs for a formula, and an apostrophe
   * makes it text. Where lists are written with semicolons, a cell also begins after each of those.
   */
  private static String inert(String text) {
    return Terminal.safe(text).replaceAll("(^|[;\t])(?=[\\s\"]*[=+\\-@])", "$1'");
  }

  private static List<String> seconds(double... values) {
    return Arrays.stream(values)
        .mapToObj(value -> String.format(Locale.ROOT, "%.3f", value))
        .toList();
  }

  private static String minutes(double seconds) {
    return Figures.decimal(seconds / 60, 2);
  }
}
