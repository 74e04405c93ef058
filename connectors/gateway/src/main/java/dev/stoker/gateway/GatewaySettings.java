package dev.stoker.gateway;

import dev.stoker.gateway.access.BrowserGuard;
import dev.stoker.gateway.access.Keys;
import dev.stoker.gateway.webhook.Signer;
import dev.stoker.gateway.webhook.WebhookHosts;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * How a gateway runs.
 *
 * @param retention how long a finished request can be looked up
 * @param stateDirectory holds the index of results; without one it is built anew at each start
 * @param signer present if any webhook host is listed
 */
public record GatewaySettings(
    Listener listener,
    Keys keys,
    BrowserGuard browsers,
    WebhookHosts webhookHosts,
    @Nullable Signer signer,
    Duration retention,
    @Nullable Path stateDirectory) {

  public GatewaySettings {
    if (!listener.address().isLoopbackAddress() && !keys.requiredOfCallers()) {
      throw new IllegalArgumentException(
          "refusing to listen on "
              + listener.address().getHostAddress()
              + " without keys, as anyone who reaches it could use your GPUs; add --keys FILE");
    }
    if (!webhookHosts.isEmpty() && signer == null) {
      throw new IllegalArgumentException(
          "--webhook-host needs --webhook-secret FILE, with which webhooks are signed");
    }
    if (retention.toSeconds() < 1) {
      throw new IllegalArgumentException("--result-retention must be at least 1s");
    }
  }
}
