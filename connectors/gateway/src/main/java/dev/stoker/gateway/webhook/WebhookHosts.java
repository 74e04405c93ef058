package dev.stoker.gateway.webhook;

import dev.stoker.gateway.http.HttpError;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The receivers that the operator has listed: {@code [*.]HOST[:PORT]}, on 80 and 443 by default.
 */
public final class WebhookHosts {
  private static final int LONGEST_URL = 2048;
  private static final Pattern ENTRY =
      Pattern.compile("((?:\\*\\.)?[a-z0-9][a-z0-9.-]*|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?");

  private record Entry(String host, int port) {
    boolean allows(String otherHost, int otherPort) {
      return (host.startsWith("*") ? otherHost.endsWith(host.substring(1)) : host.equals(otherHost))
          && (port < 0 ? otherPort == 80 || otherPort == 443 : port == otherPort);
    }
  }

  private final List<Entry> entries;

  public WebhookHosts(List<String> listed) {
    this.entries = listed.stream().map(WebhookHosts::entry).toList();
  }

  public boolean isEmpty() {
    return entries.isEmpty();
  }

  /** The URL, if a webhook may go there. Errors do not repeat it, as it may hold a token. */
  public URI check(String url) {
    if (url.length() > LONGEST_URL) {
      throw HttpError.invalid("the webhook's URL is longer than 2,048 characters");
    }
    URI uri;
    try {
      uri = new URI(url);
    } catch (URISyntaxException e) {
      throw malformed();
    }
    boolean secure = "https".equalsIgnoreCase(uri.getScheme());
    if (uri.getHost() == null || !(secure || "http".equalsIgnoreCase(uri.getScheme()))) {
      throw malformed();
    }
    if (uri.getRawUserInfo() != null) {
      throw HttpError.invalid("the webhook's URL must not hold a user or password");
    }
    String host = uri.getHost().toLowerCase(Locale.ROOT);
    int port = uri.getPort() >= 0 ? uri.getPort() : secure ? 443 : 80;
    if (entries.stream().noneMatch(entry -> entry.allows(host, port))) {
      throw new HttpError(
          400,
          "webhook_not_allowed",
          "webhooks go only to hosts listed with --webhook-host, and "
              + HttpError.quote(host + ":" + port)
              + " is not");
    }
    return uri;
  }

  private static HttpError malformed() {
    return HttpError.invalid("the webhook must be an http or https URL");
  }

  private static Entry entry(String written) {
    Matcher entry = ENTRY.matcher(written.toLowerCase(Locale.ROOT));
    if (entry.matches()) {
      int port = entry.group(2) == null ? -1 : Integer.parseInt(entry.group(2));
      if (port <= 65535) {
        return new Entry(entry.group(1), port);
      }
    }
    throw new IllegalArgumentException(
        "--webhook-host is "
            + HttpError.quote(written)
            + "; write it like hooks.example.com, *.example.com or 127.0.0.1:9000");
  }
}
