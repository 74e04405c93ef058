package dev.stoker.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.cli.common.DurationConverter;
import dev.stoker.schemas.AvroCodec;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The {@code stoker} command. */
@Command(
    name = "stoker",
    description = "Queues inference requests and scales the runners that serve them.",
    mixinStandardHelpOptions = true,
    versionProvider = Stoker.Version.class,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100)
public final class Stoker {
  private Stoker() {}

  public static void main(String[] args) {
    var out = new PrintWriter(new OutputStreamWriter(System.out, UTF_8), true);
    var err = new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true);
    System.exit(run(out, err, args));
  }

  /** Runs one command line and returns its exit status. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    AvroCodec.trustGeneratedClasses();
    var cli = new CommandLine(new Stoker());
    commandsFor(args).forEach(cli::addSubcommand);
    cli.registerConverter(Duration.class, new DurationConverter())
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setExpandAtFiles(false)
        .setOut(out)
        .setErr(err)
        .setParameterExceptionHandler(Errors::badUsage)
        .setExecutionExceptionHandler(Errors::failed);
    try {
      return cli.execute(args.length == 0 ? new String[] {"--help"} : args);
    } finally {
      out.flush();
      err.flush();
    }
  }

  /** Only the command that is named, if one is: inspecting them all would slow every start. */
  private static List<Class<?>> commandsFor(String[] args) {
    if (args.length == 1 && args[0].equals("--version")) {
      return List.of();
    }
    List<Class<?>> all = Subcommands.all();
    for (Class<?> type : all) {
      Command command = Objects.requireNonNull(type.getAnnotation(Command.class));
      boolean needsOthers = command.helpCommand() || type == AutoComplete.GenerateCompletion.class;
      if (args.length > 0 && command.name().equals(args[0]) && !needsOthers) {
        return List.of(type);
      }
    }
    return all;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Stoker.class.getPackage().getImplementationVersion();
      return new String[] {"stoker " + Objects.requireNonNullElse(version, "(unpackaged)")};
    }
  }
}
