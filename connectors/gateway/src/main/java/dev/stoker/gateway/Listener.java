package dev.stoker.gateway;

import dev.stoker.gateway.http.FrameCutter;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.PemKeyCertOptions;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where a gateway listens; port 0 takes a free one. With TLS, both PEM files are given. */
public record Listener(
    InetAddress address, int port, @Nullable Path certificate, @Nullable Path key) {
  private static final int LONGEST_LINE = 8 << 10;
  private static final int MOST_HEADER_BYTES = 16 << 10;

  public Listener {
    if ((certificate == null) != (key == null)) {
      throw new IllegalArgumentException("--tls-cert and --tls-key go together");
    }
  }

  /** Reports a port in use or a missing file before anything slow has started. */
  public void check() throws IOException {
    options();
    try (ServerSocket trial = new ServerSocket()) {
      trial.bind(new InetSocketAddress(address, port));
    } catch (IOException e) {
      throw explain(e);
    }
  }

  String url(int actualPort) {
    InetAddress reachable =
        address.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : address;
    String host = reachable.getHostAddress();
    return (key == null ? "http://" : "https://")
        + (reachable instanceof Inet6Address ? "[" + host + "]" : host)
        + ":"
        + actualPort;
  }

  HttpServerOptions options() throws IOException {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHost(address.getHostAddress())
            .setPort(port)
            .setAcceptBacklog(4096)
            // Finds callers that vanished while they waited in silence.
            .setTcpKeepAlive(true)
            .setHttp2ClearTextEnabled(false)
            .setMaxInitialLineLength(LONGEST_LINE)
            .setMaxHeaderSize(MOST_HEADER_BYTES)
            .setMaxChunkSize(64 << 10)
            .setMaxWebSocketFrameSize(FrameCutter.PIECE_BYTES)
            .setPerFrameWebSocketCompressionSupported(false)
            .setPerMessageWebSocketCompressionSupported(false);
    if (certificate != null && key != null) {
      options
          .setSsl(true)
          .setKeyCertOptions(
              new PemKeyCertOptions().setCertValue(pem(certificate)).setKeyValue(pem(key)));
    }
    return options;
  }

  IOException explain(Throwable failure) {
    Throwable cause = failure;
    while (cause.getCause() != null) {
      cause = cause.getCause();
    }
    if (certificate == null || cause instanceof SocketException) {
      return new IOException(
          "cannot listen on %s port %d: %s; choose another with --port or --host"
              .formatted(address.getHostAddress(), port, cause.getMessage()),
          failure);
    }
    return new IOException(
        "cannot use %s and %s for TLS: %s; they must be a PEM certificate chain and its unencrypted key"
            .formatted(certificate, key, cause.getMessage()),
        failure);
  }

  private static Buffer pem(Path file) throws IOException {
    if (Files.isDirectory(file) || Files.size(file) > 1 << 20) {
      throw new IOException(file + ": is not a PEM file");
    }
    return Buffer.buffer(Files.readAllBytes(file));
  }
}
