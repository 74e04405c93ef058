package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ServerOutputTest {
  private final ByteArrayOutputStream copy = new ByteArrayOutputStream();
  private final ServerOutput output =
      new ServerOutput(
          new Secrets(
              Map.of(WorkerSettings.MASKED, "A,B", "A", "hf_abcdef", "B", "first-row\nsecond-row")),
          new PrintStream(copy));

  @Test
  void everyKindOfLineEndEndsALine() {
    read("a\r\n\nb\n\r10%\r90%\r\nlast é");

    assertThat(output.tail()).containsExactly("a", "", "b", "10%", "90%", "last é");
  }

  @Test
  void floodKeepsItsLastLinesAndCountsTheRest() {
    read(IntStream.rangeClosed(1, 2_000).mapToObj(i -> i + "\n").collect(Collectors.joining()));

    ServerOutput.Batch batch = output.takeBatch().orElseThrow();
    assertThat(batch.lines()).hasSize(500).endsWith("2000");
    assertThat(batch.dropped()).isEqualTo(1_500);
    assertThat(output.takeBatch()).isEmpty();
    assertThat(output.tail()).hasSize(20).endsWith("2000");
    assertThat(copy.toString(UTF_8)).hasLineCount(2_000);
  }

  @Test
  void longLinesAreCutAndABatchStaysSmall() {
    read(("x".repeat(10_000) + "\n").repeat(100));

    assertThat(output.takeBatch().orElseThrow().lines())
        .hasSize(32)
        .containsOnly("x".repeat(2_000));
  }

  @Test
  void secretsAreMaskedEverywhereEvenWhereALineIsCut() {
    String padding = "x".repeat(ServerOutput.MAX_LINE_BYTES - 7);
    read("token=hf_abcdef!\nsecond-row\n" + padding + "hf_abcdef\n");

    String[] masked = {"token=[secret]!", "[secret]", padding + "[secret]"};
    assertThat(output.tail()).containsExactly(masked);
    assertThat(output.takeBatch().orElseThrow().lines()).containsExactly(masked);
    assertThat(copy.toString(UTF_8).lines()).containsExactly(masked);
  }

  private void read(String text) {
    output.read(new ByteArrayInputStream(text.getBytes(UTF_8)));
  }
}
