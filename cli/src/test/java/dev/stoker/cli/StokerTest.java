package dev.stoker.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.ChangeVerdict;
import dev.stoker.cli.common.Json;
import dev.stoker.cli.common.Terminal;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine.Command;

class StokerTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String... args) {
    out.getBuffer().setLength(0);
    return Stoker.run(new PrintWriter(out), new PrintWriter(err), args);
  }

  @Test
  void everyCommandsHelpHasExamples() {
    for (Class<?> type : Subcommands.all()) {
      if (type.getName().startsWith("dev.stoker")) {
        String name = type.getAnnotation(Command.class).name();
        assertThat(run(name, "--help")).as(err::toString).isZero();
        assertThat(out.toString()).contains("Examples:", "  stoker " + name);
      }
    }
  }

  @Test
  void completionKnowsEveryCommand() {
    assertThat(run("generate-completion")).isZero();
    assertThat(out.toString()).contains("controller", "--kafka-port");
  }

  /** CLOSED stands for a port on which nothing listens. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      controler | 2 | unknown command 'controler'; did you mean controller?
      controller CLOSED --log-retention soon | 2 | 'soon' is not a duration
      controller CLOSED --metrics-port 70000 | 2 | '70000' is not a port
      controller CLOSED --partitions 0 | 1 | --partitions is 0; it must be from 1 to 1024
      controller CLOSED --prefix a/b | 1 | the prefix 'a/b' must be
      controller CLOSED --prefix= | 2 | --prefix is empty
      controller CLOSED --schema-registry registry:8081 | 1 | http:// or https:// URL
      controller CLOSED --kafka-properties nowhere | 1 | nowhere: no such file
      controller CLOSED --data pom.xml | 1 | pom.xml is not a directory
      controller CLOSED | 1 | cannot reach Kafka at 127.0.0.1:
      dev CLOSED --kafka-port 0 | 1 | give one
      """)
  void badInputGetsOneLine(String line, int status, String cause) {
    String[] args =
        line.replace("CLOSED", "--bootstrap=127.0.0.1:" + Product.freePort()).split(" ", -1);

    int actual = run(args);

    assertThat(err.toString())
        .hasLineCount(1)
        .startsWith("stoker: ")
        .contains(cause)
        .doesNotContain("Exception");
    assertThat(actual).isEqualTo(status);
  }

  @Test
  void usersTextCannotActOnTheTerminal() {
    String hostile = "é\n" + (char) 0x1b + "[2J" + (char) 0x9b + (char) 0x202e;

    String json = Json.line(new ChangeVerdict(hostile, null));

    assertThat(Terminal.safe(hostile)).matches("é[ -~]+");
    assertThat(json).matches("[é -~]+").endsWith("\"refusal\":null}");
    assertThat(Http.json(json).get("change_id").asText()).isEqualTo(hostile);
  }
}
