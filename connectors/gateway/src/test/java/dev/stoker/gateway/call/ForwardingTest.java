package dev.stoker.gateway.call;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Pair;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Query;
import io.vertx.core.MultiMap;
import java.net.URI;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class ForwardingTest {
  private static final String KEY = "key-0123456789abcdef";

  @Test
  void pathKeepsItsEscapesAndLosesTheGatewaysParameters() {
    assertThat(Forwarding.target("//a%2Fb/{c} d", Query.of("x=%41&stoker%5Fkey=" + KEY + "&y=a|b")))
        .isEqualTo("/a%2Fb/%7Bc%7D%20d?x=%41&y=a%7Cb");
    assertThat(Forwarding.target("", Query.of(null))).isEqualTo("/");
  }

  @Test
  void dotSegmentsAreRefusedInAnySpelling() {
    for (String path :
        List.of("/..", "/a/../b", "/%2e%2E/b", "/a%2f..%2fb", "/a\\..\\b", "/./", "/..;/")) {
      assertThatThrownBy(() -> Forwarding.target(path, Query.of(null)))
          .as(path)
          .isInstanceOf(HttpError.class);
    }
    assertThat(Forwarding.target("/.well-known/a..b", Query.of(null)))
        .isEqualTo("/.well-known/a..b");
  }

  @Property(seed = "1", tries = 2000)
  void anyTargetStaysOnItsServer(
      @ForAll
          @Chars({'/', '\\', '@', ':', '.', '%', '2', 'f', '#', '?', ' ', '\r', '\n', 'é', '['})
          @StringLength(max = 10)
          String path,
      @ForAll @StringLength(max = 10) String query) {
    String target;
    try {
      target = Forwarding.target(path, Query.of(query));
    } catch (HttpError refused) {
      assertThat(refused.status()).isEqualTo(400);
      return;
    }
    URI resolved = URI.create("http://127.0.0.1:1/").resolve(target);
    assertThat(resolved.getRawAuthority()).isEqualTo("127.0.0.1:1");
    assertThat(resolved.getRawFragment()).isNull();
    assertThat(target).matches("/[!-~]*");
  }

  @Test
  void credentialsAndConnectionHeadersStayAtTheGateway() {
    MultiMap headers = MultiMap.caseInsensitiveMultiMap();
    Stream.of(
            "Authorization",
            "Proxy-Authorization",
            "Cookie",
            "X-Api-Key",
            "api_key",
            "X-Auth-Token",
            "Cf-Access-Jwt-Assertion",
            "X-Amz-Security-Token",
            "Host",
            "Transfer-Encoding",
            "X-Forwarded-Host",
            "X-Stoker-Attempt",
            "X-Private")
        .forEach(name -> headers.add(name, "value"));
    headers.add("Connection", "close, X-Private").add("X-Note", "is " + KEY);
    headers.add("Content-Type", "text/plain").add("X-Max-Tokens", "5");
    headers.add("Sec-WebSocket-Protocol", "realtime, openai-insecure-api-key.abc");

    assertThat(Forwarding.toServer(headers, KEY))
        .containsExactly(
            new Pair("content-type", "text/plain"),
            new Pair("x-max-tokens", "5"),
            new Pair("sec-websocket-protocol", "realtime"));
  }

  @Test
  void anAppCannotSpeakForTheOriginOrSplitTheResponse() {
    MultiMap response = MultiMap.caseInsensitiveMultiMap();

    Forwarding.toCaller(
        List.of(
            new Pair("Set-Cookie", "a=b"),
            new Pair("Access-Control-Allow-Origin", "*"),
            new Pair("Content-Length", "1"),
            new Pair("X-Split", "a\r\nSet-Cookie: a=b"),
            new Pair("Bad Name", "a"),
            new Pair("Content-Security-Policy", "script-src *"),
            new Pair("ETag", "1")),
        response);

    assertThat(response.names()).containsExactlyInAnyOrder("Content-Security-Policy", "ETag");
    assertThat(response.getAll("Content-Security-Policy"))
        .containsExactly("script-src *", "sandbox");
  }

  @Test
  void startDeadlineIsPositiveSeconds() {
    assertThat(Call.millis("X", "30.0")).isEqualTo(30_000);
    assertThat(Call.millis("X", "0.0001")).isEqualTo(1);
    for (String seconds : List.of("", "0", "-1", "NaN", "1e999999999", "9".repeat(30))) {
      assertThatThrownBy(() -> Call.millis("X", seconds)).as(seconds).isInstanceOf(HttpError.class);
    }
  }
}
