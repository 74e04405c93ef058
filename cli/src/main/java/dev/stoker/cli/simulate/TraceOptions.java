package dev.stoker.cli.simulate;

import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Terminal;
import dev.stoker.lab.trace.Role;
import dev.stoker.lab.trace.Trace;
import dev.stoker.lab.trace.TraceFormat;
import dev.stoker.lab.trace.TraceReader;
import dev.stoker.lab.trace.Unit;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for commands that read a trace: what the file cannot say for itself. */
public final class TraceOptions {
  private static final double MOST_MILLIS_PER_TOKEN = 60_000;

  private final Map<Role, String> columns = new EnumMap<>(Role.class);

  @Option(
      names = "--arrival-column",
      paramLabel = "NAME",
      order = 60,
      description = "The trace's column of arrivals, if its name does not show it.")
  void arrivalColumn(String name) {
    columns.put(Role.ARRIVAL, name);
  }

  @Option(
      names = "--end-column",
      paramLabel = "NAME",
      order = 61,
      description = "Its column of end times, which can stand in for arrivals or durations.")
  void endColumn(String name) {
    columns.put(Role.END, name);
  }

  @Option(
      names = "--duration-column",
      paramLabel = "NAME",
      order = 62,
      description = "Its column of durations.")
  void durationColumn(String name) {
    columns.put(Role.DURATION, name);
  }

  @Option(
      names = "--input-tokens-column",
      paramLabel = "NAME",
      order = 63,
      description = "Its column of prompt sizes.")
  void inputTokensColumn(String name) {
    columns.put(Role.INPUT_TOKENS, name);
  }

  @Option(
      names = "--output-tokens-column",
      paramLabel = "NAME",
      order = 64,
      description = "Its column of tokens generated.")
  void outputTokensColumn(String name) {
    columns.put(Role.OUTPUT_TOKENS, name);
  }

  @Option(
      names = "--time-unit",
      paramLabel = "UNIT",
      order = 65,
      description =
          "Unit of arrivals and ends: ns, us, ms, s, min, h or d (default: from the name or size).")
  private @Nullable Unit timeUnit;

  @Option(
      names = "--duration-unit",
      paramLabel = "UNIT",
      order = 66,
      description = "Unit of durations (default: from the name, else s).")
  private @Nullable Unit durationUnit;

  @Option(
      names = "--duration",
      paramLabel = "TIME",
      order = 67,
      description = "One duration for every request.")
  private @Nullable Duration duration;

  @Option(
      names = "--ms-per-input-token",
      paramLabel = "MS",
      order = 68,
      description = "For a trace with tokens and no durations (default: ${DEFAULT-VALUE}).")
  private double millisPerInputToken = TraceFormat.DETECTED.millisPerInputToken();

  @Option(
      names = "--ms-per-output-token",
      paramLabel = "MS",
      order = 69,
      description = "Likewise (default: ${DEFAULT-VALUE}).")
  private double millisPerOutputToken = TraceFormat.DETECTED.millisPerOutputToken();

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      order = 70,
      description = "point or comma, where 1,234 could be read two ways.")
  private TraceFormat.@Nullable DecimalMark decimalMark;

  @Option(
      names = "--date-order",
      paramLabel = "ORDER",
      order = 71,
      description = "dmy or mdy, where 01/02/2024 could be read two ways.")
  private TraceFormat.@Nullable DateOrder dateOrder;

  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      order = 72,
      description = "Zone of dates that have no offset (default: ${DEFAULT-VALUE}).")
  private String zone = "UTC";

  @Option(
      names = "--skip-invalid",
      order = 73,
      description = "Leave out rows with an unreadable value, and say how many.")
  private boolean skipInvalid;

  /** Reads the trace, and says on stderr how it was understood. */
  public Trace read(Path file, PrintWriter err) {
    var format =
        new TraceFormat(
            columns,
            timeUnit,
            durationUnit,
            decimalMark,
            dateOrder,
            zone(),
            perToken("--ms-per-input-token", millisPerInputToken),
            perToken("--ms-per-output-token", millisPerOutputToken),
            duration == null ? null : duration.toMillis(),
            skipInvalid);
    return TraceReader.read(file, format, note -> err.println(Terminal.safe(note)));
  }

  ZoneId zone() {
    try {
      return ZoneId.of(zone);
    } catch (DateTimeException e) {
      throw new CommandException(
          "--time-zone is '" + zone + "'; it must be a zone such as UTC or Asia/Shanghai", e);
    }
  }

  private static double perToken(String flag, double millis) {
    if (!(millis >= 0 && millis <= MOST_MILLIS_PER_TOKEN)) {
      throw new CommandException(
          flag + " is " + millis + "; it must be from 0 to " + (long) MOST_MILLIS_PER_TOKEN);
    }
    return millis;
  }
}
