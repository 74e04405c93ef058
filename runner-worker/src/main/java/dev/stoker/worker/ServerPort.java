package dev.stoker.worker;

import java.io.IOException;
import java.net.ConnectException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** The server's port on loopback: the only place that a worker sends HTTP, whatever a call says. */
final class ServerPort {
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;

  /** Below any common server's keep-alive, so that none closes a connection as we write to it. */
  private static final long IDLE_LIMIT_MILLIS = 1_000;

  // Below the range from which systems number outgoing connections.
  private static final int FIRST_CHOSEN = 20_000;
  private static final int LAST_CHOSEN = 29_999;

  private record Idle(ServerConnection connection, long sinceMillis) {}

  private final int number;
  private final @Nullable DatagramSocket claim;
  private final Deque<Idle> idle = new ArrayDeque<>();
  private final Set<ServerConnection> open = ConcurrentHashMap.newKeySet();

  /** A server that binds "localhost" may get either; the first to accept is kept. */
  private volatile List<String> hosts = List.of("127.0.0.1", "::1");

  private ServerPort(int number, @Nullable DatagramSocket claim) {
    this.number = number;
    this.claim = claim;
  }

  /** The port of a server that something else starts. */
  static ServerPort attach(int number) {
    return new ServerPort(number, null);
  }

  /**
   * A port for a server about to be launched; any free one if the number is 0. A server may load
   * for minutes before it listens, so workers on one host hold the UDP port of the same number to
   * keep each other off it. Otherwise one app's requests could reach another's server.
   */
  static ServerPort reserve(int number) throws IOException {
    for (int tries = number == 0 ? 200 : 1; tries > 0; tries--) {
      int candidate =
          number != 0 ? number : ThreadLocalRandom.current().nextInt(FIRST_CHOSEN, LAST_CHOSEN + 1);
      var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), candidate);
      try (var vacancy = new ServerSocket()) {
        vacancy.bind(address);
        return new ServerPort(candidate, new DatagramSocket(address));
      } catch (IOException e) {
        if (number != 0) {
          throw new IOException(
              "cannot use port " + number + " (" + e.getMessage() + "); listen on $PORT instead",
              e);
        }
      }
    }
    throw new IOException("no port from " + FIRST_CHOSEN + " to " + LAST_CHOSEN + " is free");
  }

  int number() {
    return number;
  }

  /** A connection kept from an earlier call, or else a new one. */
  ServerConnection take() throws IOException {
    for (Idle kept = newestIdle(); kept != null; kept = newestIdle()) {
      if (isFresh(kept) && kept.connection().isQuiet()) {
        return kept.connection();
      }
      kept.connection().close();
    }
    return connect();
  }

  synchronized void keep(ServerConnection connection) {
    idle.addFirst(new Idle(connection, Threads.nowMillis()));
  }

  /** A server that handles one connection at a time can answer no probe while another is open. */
  void closeIdle() {
    for (Idle kept = newestIdle(); kept != null; kept = newestIdle()) {
      kept.connection().close();
    }
  }

  ServerConnection connect() throws IOException {
    IOException first = null;
    for (String host : hosts) {
      try {
        ServerConnection connection = connect(host);
        hosts = List.of(host);
        return connection;
      } catch (IOException e) {
        first = first == null ? e : first;
      }
    }
    throw new IOException("nothing accepts connections on port " + number, first);
  }

  /** Gives up the port, and fails every exchange that still waits on the server. */
  void close() {
    open.forEach(ServerConnection::close);
    if (claim != null) {
      claim.close();
    }
  }

  private ServerConnection connect(String host) throws IOException {
    SocketChannel channel = SocketChannel.open();
    try {
      channel.socket().connect(new InetSocketAddress(host, number), CONNECT_TIMEOUT_MILLIS);
      if (channel.socket().getLocalPort() == number) {
        throw new ConnectException("the socket connected to itself");
      }
      String authority = (host.equals("::1") ? "[::1]" : host) + ":" + number;
      var connection = new ServerConnection(channel, authority, open::remove);
      open.add(connection);
      return connection;
    } catch (IOException | IllegalArgumentException e) {
      channel.close();
      // IllegalArgumentException is how a JVM without IPv6 refuses that address.
      throw new IOException(e);
    }
  }

  private synchronized @Nullable Idle newestIdle() {
    return idle.pollFirst();
  }

  private static boolean isFresh(Idle kept) {
    return Threads.nowMillis() - kept.sinceMillis() < IDLE_LIMIT_MILLIS;
  }
}
