package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.RunAttempt;
import java.nio.ByteBuffer;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RequestHeadTest {
  @Test
  void callerCannotChooseTheHostTheFramingOrTheAttempt() throws Undeliverable {
    String head =
        head(
            "POST",
            "/a?b=c",
            new Pair("HOST", "other.invalid"),
            new Pair("Transfer-Encoding", "chunked"),
            new Pair("Content-Length", "1"),
            new Pair("Connection", "keep-alive, X-Hop"),
            new Pair("x-hop", "1"),
            new Pair("Accept-Encoding", "gzip"),
            new Pair("X-Stoker-Attempt", "9"),
            new Pair("Content-Type", "text/plain"));

    assertThat(head.lines())
        .containsExactly(
            "POST /a?b=c HTTP/1.1",
            "Host: 127.0.0.1:1",
            "Content-Type: text/plain",
            "x-stoker-request-id: r1",
            "x-stoker-attempt: 2",
            "");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "http://other.invalid/", "@other.invalid/", "*", " /"})
  void pathMustBeginWithASlash(String path) {
    assertThatThrownBy(() -> head("GET", path)).hasMessage("the path must begin with a slash");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "CONNECT", "connect", "GET /other", "GET\r\n"})
  void methodMustBeOneWordAndNoTunnel(String method) {
    assertThatThrownBy(() -> head(method, "/")).isInstanceOf(Undeliverable.class);
  }

  @Test
  void headerCannotBeginAnotherLine() {
    assertThatThrownBy(() -> head("GET", "/", new Pair("a", "b\r\nHost: c")))
        .isInstanceOf(Undeliverable.class);
    assertThatThrownBy(() -> head("GET", "/", new Pair("Host ", "c")))
        .isInstanceOf(Undeliverable.class);
  }

  @Test
  void textBeyondAsciiIsEncodedAndEscapesAreLeftAlone() throws Undeliverable {
    // The low byte of U+010A is a line feed.
    assertThat(head("GET", "/é a%20b", new Pair("a", "\u010a")))
        .startsWith("GET /%C3%A9%20a%20b HTTP/1.1\r\n")
        .contains("a: \u00c4\u008a\r\n");
  }

  @Property(tries = 300, seed = "1")
  void anyPathStaysOneWordOfOneLine(@ForAll String path) throws Undeliverable {
    assertThat(head("GET", "/" + path)).matches("GET /[!-~]* HTTP/1.1\r\n([ -~]+\r\n){3}\r\n");
  }

  private static String head(String method, String path, Pair... headers) throws Undeliverable {
    var payload = new Payload(method, path, List.of(headers), ByteBuffer.allocate(0), null);
    var head = RequestHead.of(new RunAttempt("r1", 2, RequestKind.CALL, payload));
    return new String(head.toBytes("127.0.0.1:1"), ISO_8859_1);
  }
}
