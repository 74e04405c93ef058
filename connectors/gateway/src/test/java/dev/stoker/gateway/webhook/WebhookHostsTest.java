package dev.stoker.gateway.webhook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.gateway.http.HttpError;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

/** Only text is compared here; nothing is looked up or called. */
class WebhookHostsTest {
  private final WebhookHosts hosts =
      new WebhookHosts(List.of("Hooks.test", "*.team.test", "127.0.0.1:9000", "[::1]:9000"));

  @Test
  void listedReceiversPass() {
    for (String url :
        List.of(
            "https://HOOKS.test/a?b",
            "http://hooks.test:80",
            "https://a.b.team.test/",
            "http://127.0.0.1:9000/",
            "http://[::1]:9000/")) {
      assertThat(hosts.check(url)).hasToString(url);
    }
  }

  @Test
  void lookAlikesDoNot() {
    List<String> urls =
        List.of(
            "https://hooks.test.other.test/",
            "https://hooks.test@other.test/",
            "https://other.test#@hooks.test/",
            "https://other.test\\@hooks.test/",
            "https://user:secret@hooks.test/",
            "https://myteam.test/",
            "https://hooks.test:22/",
            "http://127.0.0.1/",
            "ftp://hooks.test/",
            "//hooks.test/",
            "https://hooks.test/\r\nX: y",
            "",
            "https://hooks.test/" + "x".repeat(2048));
    for (String url : urls) {
      assertThatThrownBy(() -> hosts.check(url))
          .as(url)
          .isInstanceOf(HttpError.class)
          .message()
          .doesNotContain("secret");
    }
  }

  @Test
  void entryIsAHostAndNotAUrlOrEverything() {
    for (String entry :
        List.of("*", "https://hooks.test", "hooks.test/path", "hooks.test:99999", "")) {
      assertThatThrownBy(() -> new WebhookHosts(List.of(entry)))
          .as(entry)
          .hasMessageStartingWith("--webhook-host is");
    }
  }

  @Property(seed = "1", tries = 2000)
  void whateverPassesHasAListedHost(
      @ForAll
          @Chars({'.', '@', ':', '/', '#', '?', '\\', 'a', '8', '0', '%'})
          @StringLength(max = 6)
          String tail) {
    try {
      assertThat(hosts.check("http://hooks.test" + tail).getHost()).isEqualTo("hooks.test");
    } catch (HttpError refused) {
      assertThat(refused.status()).isEqualTo(400);
    }
  }
}
