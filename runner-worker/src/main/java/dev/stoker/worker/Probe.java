package dev.stoker.worker;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Asks the server whether it is well: a path that answers 2xx or, with none, an open port. */
final class Probe {
  private final ServerPort port;
  private final @Nullable String path;
  private final int timeoutMillis;
  private final BooleanSupplier busy;

  /**
   * @param busy whether the server has requests. One with a single thread cannot answer then, so
   *     the probe waits its turn; a request that hangs is ended by its own timeout.
   */
  Probe(ServerPort port, @Nullable String path, int timeoutMillis, BooleanSupplier busy) {
    this.port = port;
    this.path = path;
    this.timeoutMillis = timeoutMillis;
    this.busy = busy;
  }

  /** What is wrong, if anything. */
  Optional<String> problem() {
    if (path == null && busy.getAsBoolean()) {
      // Connections that it cannot yet accept would fill its backlog.
      return Optional.empty();
    }
    try (ServerConnection connection = port.connect()) {
      return path == null ? Optional.empty() : ask(connection, path);
    } catch (IOException | Undeliverable e) {
      return Optional.of(path == null ? String.valueOf(e.getMessage()) : failed(e.getMessage()));
    }
  }

  private Optional<String> ask(ServerConnection connection, String target)
      throws IOException, Undeliverable {
    var head = new RequestHead("GET", target);
    head.add("Connection", "close");
    connection.send(head);
    connection.out().flush();
    boolean excused = true;
    while (excused) {
      port.closeIdle();
      excused = busy.getAsBoolean();
      if (connection.stirsWithin(timeoutMillis)) {
        ServerConnection.Answer answer = connection.receive(head);
        if (answer.length() >= 0) {
          // Closing on unread bytes resets the connection, which servers log as an error.
          answer.body().transferTo(OutputStream.nullOutputStream());
        }
        return answer.status() / 100 == 2
            ? Optional.empty()
            : Optional.of(failed("status " + answer.status()));
      }
      excused |= busy.getAsBoolean();
    }
    return Optional.of(failed("no answer within " + timeoutMillis + " ms"));
  }

  private String failed(@Nullable String cause) {
    return "GET " + path + " failed: " + cause;
  }
}
