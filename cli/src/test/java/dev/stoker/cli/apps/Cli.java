package dev.stoker.cli.apps;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.Stoker;
import dev.stoker.cli.harness.Http;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** A command line that has been run in this JVM. */
public record Cli(int status, String out, String err) {
  public static Cli run(Object... args) {
    var out = new StringWriter();
    var err = new StringWriter();
    int status =
        Stoker.run(
            new PrintWriter(out),
            new PrintWriter(err),
            Arrays.stream(args).map(String::valueOf).toArray(String[]::new));
    return new Cli(status, out.toString(), err.toString());
  }

  /** The output of a command that must have succeeded. */
  public String text() {
    assertThat(status).as(err).isZero();
    return out;
  }

  public JsonNode json() {
    return Http.json(text());
  }

  /** The one line with which a command that must have failed ended. */
  public String refusal() {
    assertThat(status).as(out).isNotZero();
    assertThat(out).isEmpty();
    return err.lines().reduce((earlier, later) -> later).orElseThrow();
  }
}
