package dev.stoker.gateway;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.gateway.access.BrowserGuard;
import dev.stoker.gateway.access.Keys;
import dev.stoker.gateway.webhook.WebhookHosts;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GatewaySettingsTest {
  @TempDir Path directory;

  @Test
  void listeningBeyondLoopbackNeedsCallersKeys() throws IOException {
    Path keys = Files.writeString(directory.resolve("keys"), "0123456789abcdef");

    assertThatThrownBy(() -> settings("0.0.0.0", Keys.read(null, null), List.of()))
        .hasMessageContaining("without keys");
    assertThatThrownBy(() -> settings("::", Keys.read(null, keys), List.of()))
        .hasMessageContaining("without keys");
    assertThat(settings("0.0.0.0", Keys.read(keys, null), List.of()).listener().url(80))
        .isEqualTo("http://127.0.0.1:80");
    assertThat(settings("::1", Keys.read(null, null), List.of()).listener().url(80))
        .startsWith("http://[");
  }

  @Test
  void webhooksAreNeverSentUnsigned() {
    assertThatThrownBy(() -> settings("127.0.0.1", Keys.read(null, null), List.of("127.0.0.1:9")))
        .hasMessageContaining("--webhook-secret");
  }

  /** Settings open no socket. */
  private static GatewaySettings settings(String address, Keys keys, List<String> webhookHosts)
      throws IOException {
    return new GatewaySettings(
        new Listener(InetAddress.getByName(address), 0, null, null),
        keys,
        new BrowserGuard(keys, List.of(), List.of()),
        new WebhookHosts(webhookHosts),
        null,
        Duration.ofHours(1),
        null);
  }
}
