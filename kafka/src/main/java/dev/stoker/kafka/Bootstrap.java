package dev.stoker.kafka;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The brokers to try first. Kafka's clients retry a wrong address in silence; this does not. */
final class Bootstrap {
  private static final Pattern ADDRESS =
      Pattern.compile("(?:[A-Za-z_]+://)?\\[?([\\w.%:-]+?)]?:(\\d{1,5})");
  private static final int CONNECT_TIMEOUT_MILLIS = 4_000;

  private final String text;
  private final List<InetSocketAddress> addresses = new ArrayList<>();

  Bootstrap(String text) {
    this.text = text.strip();
    for (String part : text.split(",", -1)) {
      Matcher address = ADDRESS.matcher(part.strip());
      int port = address.matches() ? Integer.parseInt(address.group(2)) : 0;
      if (port < 1 || port > 65_535) {
        throw new ClusterException(
            "'" + part + "' is not a broker's address; write HOST:PORT, such as 127.0.0.1:9092");
      }
      addresses.add(InetSocketAddress.createUnresolved(address.group(1), port));
    }
  }

  /** Returns once any of the brokers accepts a connection. */
  void probe() {
    String cause = "";
    for (InetSocketAddress address : addresses) {
      try (var socket = new Socket()) {
        socket.connect(
            new InetSocketAddress(address.getHostString(), address.getPort()),
            CONNECT_TIMEOUT_MILLIS);
        return;
      } catch (UnknownHostException e) {
        cause = "unknown host";
      } catch (IOException e) {
        cause = String.valueOf(e.getMessage());
      }
    }
    throw new ClusterException(
        "cannot reach Kafka at %s (%s); start 'stoker dev' or give --bootstrap"
            .formatted(text, cause));
  }

  @Override
  public String toString() {
    return text;
  }
}
