package dev.stoker.gateway.body;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.gateway.http.HttpError;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class BodyReadersTest {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Spools spools =
      new Spools(Path.of(System.getProperty("java.io.tmpdir")), 1 << 30, 1 << 30);

  @Test
  void modelIsFoundAfterLargeAndNestedMembers() throws IOException {
    try (Spool body =
        spool(
            "{\"a\":{\"model\":\"no\"},\"image\":\""
                + "x".repeat(3 << 20)
                + "\",\"model\":\"llm\"}")) {
      assertThat(JsonBodies.stringMember(body, "model")).isEqualTo("llm");
    }
    assertThat(JsonBodies.stringMember(spool("{\"model\": 1}"), "model")).isNull();
  }

  @Test
  void deepNestingIsRefusedOrTakenAsText() throws IOException {
    Spool deep = spool("{\"a\":" + "[".repeat(100_000));

    assertThatThrownBy(() -> JsonBodies.stringMember(deep, "model")).isInstanceOf(HttpError.class);
    assertThat(JsonBodies.formOf(deep)).isEqualTo(JsonBodies.Form.TEXT);
  }

  @Test
  void copiedMemberKeepsItsNumbers() throws IOException {
    Spool copy = spools.create();

    assertThat(
            JsonBodies.copyMember(
                spool("{\"body\":{\"a\":[0.10,12345678901234567890123]},\"b\":1}"), "body", copy))
        .isTrue();

    assertThat(copy.input()).hasContent("{\"a\":[0.10,12345678901234567890123]}");
  }

  @Test
  void copiedMemberMayHoldOrBeAStringOfAnyLength() throws IOException {
    String text = "\"" + "é\\\"".repeat(1 << 20) + "\\\\\"";
    for (String value : List.of(text, "{\"audio\": [" + text + "]}")) {
      Spool copy = spools.create();

      JsonBodies.copyMember(
          spool("{\"a\":" + text + ",\"body\": " + value + " ,\"b\":1}"), "body", copy);

      assertThat(Arrays.mismatch(copy.input().readAllBytes(), value.getBytes(UTF_8))).isEqualTo(-1);
    }
  }

  @Property(seed = "1", tries = 300)
  void copiedMemberIsTheSameWhereverItLies(
      @ForAll @IntRange(min = 3950, max = 4010) int padding, @ForAll boolean marked)
      throws IOException {
    for (String value : List.of("-1.50", "true", "\"€😀\"", "[]", "{\"a\":\"}\"}")) {
      String json =
          "{\"€\":\""
              + "😀".repeat(padding / 2)
              + "\","
              + " ".repeat(padding % 2)
              + "\"body\":"
              + value
              + "}";
      Spool copy = spools.create();

      JsonBodies.copyMember(spool(marked ? "\uFEFF" + json : json), "body", copy);

      assertThat(copy.input()).hasBinaryContent(value.getBytes(UTF_8));
    }
  }

  @Test
  void refusalNamesWhatIsWrongWithTheJson() {
    Map.of(
            "{\"body\":[" + "1".repeat(1001) + "]}",
            "Number value length (1001)",
            "{\"body\":" + "[".repeat(1001),
            "nesting depth (1001)",
            "{\"body\":\"open",
            "must be a JSON object",
            "{\"body\":[1",
            "must be a JSON object")
        .forEach(
            (json, cause) ->
                assertThatThrownBy(
                        () -> JsonBodies.copyMember(spool(json), "body", spools.create()))
                    .isInstanceOf(HttpError.class)
                    .hasMessageContaining(cause)
                    .hasMessageNotContaining("`"));
  }

  @Property(seed = "1", tries = 500)
  void anyBytesStandInADocumentAndComeBack(@ForAll byte[] bytes) throws IOException {
    assertWraps(bytes);
  }

  @Property(seed = "1", tries = 2000)
  void textThatResemblesJsonCannotBreakOutOfItsMember(
      @ForAll
          @Chars({'{', '}', '[', ']', '"', ':', ',', '1', ' ', '\\', 'é', '\0'})
          @StringLength(max = 8)
          String text)
      throws IOException {
    assertWraps(text.getBytes(UTF_8));
  }

  @Property(seed = "1", tries = 500)
  void anyBytesGiveAMemberOrAClearError(@ForAll byte[] bytes) {
    Throwable failure = catchThrowable(() -> JsonBodies.stringMember(spool(bytes), "model"));

    assertThat(failure == null || failure instanceof HttpError).as("%s", failure).isTrue();
  }

  @Property(seed = "1", tries = 100)
  void formFieldIsFoundWhereverTheFileEnds(
      @ForAll @IntRange(min = 65_200, max = 65_600) int fileSize) {
    String form =
        "--a.b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"model\"\r\n\r\n"
            + "x".repeat(fileSize)
            + "\r\n--a.b\r\nContent-Type: text/plain\r\ncontent-disposition: form-data; name=\"model\"\r\n\r\nwhisper\r\n--a.b--";

    assertThat(FormBodies.field(spool(form), "multipart/form-data; boundary=\"a.b\"", "model"))
        .isEqualTo("whisper");
    assertThat(FormBodies.field(spool(form), "multipart/form-data; boundary=other", "model"))
        .isNull();
  }

  private void assertWraps(byte[] bytes) throws IOException {
    Spool body = spool(bytes);
    Spool document = spools.create();
    JsonBodies.Form form = JsonBodies.formOf(body);

    JsonBodies.wrap("{\"id\":1}", "result", body, form, document);

    JsonNode read = JSON.readTree(document.input());
    assertThat(read.size()).isEqualTo(2);
    switch (form) {
      case JSON -> assertThat(read.get("result")).isEqualTo(JSON.readTree(bytes));
      case TEXT -> assertThat(read.get("result").textValue().getBytes(UTF_8)).isEqualTo(bytes);
      case BASE64 -> assertThat(read.get("result").binaryValue()).isEqualTo(bytes);
    }
  }

  private Spool spool(String text) {
    return spool(text.getBytes(UTF_8));
  }

  private Spool spool(byte[] bytes) {
    Spool spool = spools.create();
    spool.append(ByteBuffer.wrap(bytes));
    return spool;
  }
}
