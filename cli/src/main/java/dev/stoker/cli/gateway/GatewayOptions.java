package dev.stoker.cli.gateway;

import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.PortConverter;
import dev.stoker.gateway.GatewaySettings;
import dev.stoker.gateway.Listener;
import dev.stoker.gateway.access.BrowserGuard;
import dev.stoker.gateway.access.Keys;
import dev.stoker.gateway.webhook.Signer;
import dev.stoker.gateway.webhook.WebhookHosts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A mixin for the commands that run a gateway. */
public final class GatewayOptions {
  @Option(
      names = "--port",
      paramLabel = "PORT",
      order = 30,
      converter = PortConverter.class,
      description = "The HTTP port; 0 takes a free one (default: ${DEFAULT-VALUE}).")
  private int port = 8080;

  @Option(
      names = "--host",
      paramLabel = "ADDRESS",
      order = 31,
      description =
          "The address to listen on; beyond loopback it needs --keys (default: ${DEFAULT-VALUE}).")
  private String host = "127.0.0.1";

  @Option(
      names = "--keys",
      paramLabel = "FILE",
      order = 32,
      description =
          "Callers' API keys, one on each line, optionally followed by the apps it is for.")
  private @Nullable Path keys;

  @Option(
      names = "--admin-keys",
      paramLabel = "FILE",
      order = 33,
      description = "Keys that may also change settings, one on each line.")
  private @Nullable Path adminKeys;

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      order = 34,
      description = "Serve HTTPS with this PEM certificate chain.")
  private @Nullable Path certificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      order = 35,
      description = "The certificate's PEM key.")
  private @Nullable Path certificateKey;

  @Option(
      names = "--allow-origin",
      paramLabel = "ORIGIN",
      order = 36,
      split = ",",
      description = "Let pages of this origin call the gateway (default: none).")
  private List<String> origins = new ArrayList<>();

  @Option(
      names = "--allow-host",
      paramLabel = "NAME",
      order = 37,
      split = ",",
      description = "A name besides localhost that a gateway without keys answers to.")
  private List<String> hostNames = new ArrayList<>();

  @Option(
      names = "--webhook-host",
      paramLabel = "HOST[:PORT]",
      order = 38,
      split = ",",
      description = "A receiver that callers may name for webhooks (default: none).")
  private List<String> webhookHosts = new ArrayList<>();

  @Option(
      names = "--webhook-secret",
      paramLabel = "FILE",
      order = 39,
      description = "The base64 secret that signs webhooks.")
  private @Nullable Path webhookSecret;

  @Option(
      names = "--result-retention",
      paramLabel = "DURATION",
      order = 40,
      description = "How long a finished request can be looked up (default: 24h).")
  private Duration retention = Duration.ofHours(24);

  /** Checks the options and reads the keys. It makes no connection, so call it first. */
  public GatewaySettings settings(@Nullable Path stateDirectory) throws IOException {
    Keys loaded = Keys.read(keys, adminKeys);
    Listener listener = new Listener(address(), port, certificate, certificateKey);
    GatewaySettings settings =
        new GatewaySettings(
            listener,
            loaded,
            new BrowserGuard(loaded, hostNames, origins),
            new WebhookHosts(webhookHosts),
            webhookSecret == null ? null : Signer.read(webhookSecret),
            retention,
            stateDirectory);
    listener.check();
    return settings;
  }

  private InetAddress address() {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new CommandException(
          "--host is '" + host + "', which is not a known name or an address", e);
    }
  }
}
