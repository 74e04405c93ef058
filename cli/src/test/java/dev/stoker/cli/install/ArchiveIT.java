package dev.stoker.cli.install;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The archive as a user has it: read-only, outside the checkout, under a path with spaces. */
@EnabledIfSystemProperty(
    named = "stoker.archive.version",
    matches = ".+",
    disabledReason = "a quick build has no archive unless -Parchive is given")
class ArchiveIT {
  @RegisterExtension static final Product product = new Product(ArchiveIT.class);

  private static final String VERSION = System.getProperty("stoker.archive.version");
  private static final List<String> AS_NOBODY =
      List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups");

  @TempDir static Path outside;
  private static Path home;

  @BeforeAll
  static void install() throws IOException {
    Path archive = Product.ROOT.resolve("cli/target/stoker-" + VERSION + ".tar.gz");
    Path tools = Files.createDirectory(outside.resolve("my tools"));
    home = Files.createDirectory(outside.resolve("my home"));
    succeed(List.of("tar", "-xzf", archive.toString(), "-C", tools.toString()));
    succeed(List.of("chmod", "-R", "a-w", tools.toString()));
    succeed(List.of("chmod", "a+rx", outside.toString(), tools.toString()));
    succeed(List.of("chmod", "a+rwx", home.toString()));
    Files.createSymbolicLink(
        home.resolve("stoker"), Path.of("../my tools/stoker-" + VERSION + "/bin/stoker"));
  }

  @AfterAll
  static void allowRemoval() {
    succeed(List.of("chmod", "-R", "u+w", outside.toString()));
  }

  @Test
  void tellsItsVersion() {
    assertThat(asUser("./stoker --version")).isEqualTo("stoker " + VERSION + "\n");
  }

  @Test
  void completesCommandsAndOptionsInBash() {
    String offers =
        asUser(
            """
            source <(./stoker generate-completion)
            offer() {
              COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
              _complete_stoker
              echo "${COMPREPLY[*]}"
            }
            offer stoker simu
            offer stoker bench dispatch --qu
            """);

    assertThat(offers.lines()).containsExactly("simulate", "--quick");
  }

  @Test
  void runsTheDemo() {
    JsonNode summary =
        Http.json(
            asUser(
                """
                printf 'arrival_s,duration_s\\n0,0.1\\n1,0.1\\n2,0.1\\n' >trace.csv
                exec ./stoker demo --trace trace.csv --set keep_alive=1 --port 0 --json
                """));

    assertThat(summary.get("completed").asInt()).isEqualTo(3);
    assertThat(summary.get("final_runners").asInt()).isZero();
  }

  /** Runs a script with a bare environment, and never as root. */
  private static String asUser(String script) {
    List<String> command = new ArrayList<>();
    if (succeed(List.of("id", "-u")).strip().equals("0")) {
      command.addAll(AS_NOBODY);
    }
    command.addAll(
        List.of(
            "env",
            "-i",
            "PATH=/usr/bin:/bin",
            "HOME=" + home,
            "JAVA_HOME=" + System.getProperty("java.home"),
            "bash",
            "-c",
            "cd\n" + script));
    return succeed(command);
  }

  private static String succeed(List<String> command) {
    Child child = product.program(command.get(0), command);
    assertThat(child.awaitExit()).as(child.err()).isZero();
    return child.out();
  }
}
