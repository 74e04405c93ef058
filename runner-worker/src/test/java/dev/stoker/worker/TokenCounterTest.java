package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TokenCounterTest {
  private static final String JSON = "application/json";
  private static final String EVENTS = "text/event-stream; charset=utf-8";
  private static final String PIECES =
      """
      : keep-alive
      data: {"choices":[{"delta":{"role":"assistant","content":""}}],"usage":null}

      data: {"choices":[{"delta":{"content":"Hé"}}]}\r
      \r
      data:{"choices":[{"delta":{"tool_calls":[{"function":{"arguments":"{"}}]}}]}

      data: {"choices":[{"text":"!"}]}

      """;

  @Test
  void wholeAnswerCountsItsUsage() {
    assertCounts(12, JSON, "{\"choices\":[{\"text\":\"é\"}],\"usage\":{\"completion_tokens\":12}}");
    assertCounts(4, "", "{\"usage\":{\"input_tokens\":9,\"output_tokens\":4}}");
  }

  @Test
  void usageQuotedOrNestedInTheAnswerDoesNotCount() {
    assertCounts(0, JSON, "{\"text\":\"\\\"usage\\\":{\\\"completion_tokens\\\":7}\"}");
    assertCounts(0, JSON, "{\"echo\":{\"usage\":{\"completion_tokens\":7}},\"output_tokens\":7}");
  }

  @Test
  void streamCountsOneForEachPieceOfText() {
    assertCounts(3, EVENTS, PIECES + "data: [DONE]\n\n");
  }

  @Test
  void usageAtTheEndOfAStreamWins() {
    assertCounts(40, EVENTS, PIECES + "data: {\"usage\":{\"completion_tokens\":40}}\n\n");
    assertCounts(8, EVENTS, "data: {\"response\":{\"usage\":{\"output_tokens\":8}}}\n\n");
  }

  @Test
  void impossibleCountsAreNone() {
    assertCounts(0, JSON, "{\"usage\":{\"completion_tokens\":-5}}");
    assertCounts(0, JSON, "{\"usage\":{\"completion_tokens\":99999999999999999999}}");
    assertCounts(0, JSON, "[".repeat(5_000));
  }

  @Property(tries = 300, seed = "1")
  void otherBytesCountNone(@ForAll byte[] bytes) {
    assertThat(count(JSON, bytes, 3)).isZero();
    assertThat(count(EVENTS, ("data:" + new String(bytes, UTF_8) + "\n").getBytes(UTF_8), 3))
        .isZero();
  }

  private static void assertCounts(long tokens, String type, String body) {
    for (int step : new int[] {1, 7, 10_000}) {
      assertThat(count(type, body.getBytes(UTF_8), step)).as("reads of %d", step).isEqualTo(tokens);
    }
  }

  private static long count(String type, byte[] bytes, int step) {
    var counter = new TokenCounter(type);
    for (int at = 0; at < bytes.length; at += step) {
      counter.feed(Arrays.copyOfRange(bytes, at, at + step), Math.min(step, bytes.length - at));
    }
    return counter.tokens();
  }
}
