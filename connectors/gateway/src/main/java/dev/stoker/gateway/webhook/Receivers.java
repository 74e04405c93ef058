package dev.stoker.gateway.webhook;

import dev.stoker.gateway.http.Turns;
import io.vertx.core.Future;
import java.net.URI;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;

/** Gives each receiver its own turns, so that one that hangs holds up no other. Event loop only. */
final class Receivers {
  private static final int ATTEMPTS_IN_ALL = 64;
  private static final int ATTEMPTS_FOR_EACH = 4;
  private static final int UNANSWERED_WHEN_SILENT = 10;

  private final Turns shared = new Turns(ATTEMPTS_IN_ALL);
  private final Map<String, Receiver> receivers = new HashMap<>();

  /** A receiver is remembered until every delivery that entered has left. */
  Receiver enter(URI url) {
    Receiver receiver =
        receivers.computeIfAbsent(url.getAuthority().toLowerCase(Locale.ROOT), Receiver::new);
    receiver.deliveries++;
    return receiver;
  }

  final class Receiver {
    private final String authority;
    private final Turns own = new Turns(ATTEMPTS_FOR_EACH);
    private int deliveries;
    private long unanswered;

    private Receiver(String authority) {
      this.authority = authority;
    }

    <T> Future<T> take(Supplier<Future<T>> attempt) {
      return own.take(() -> shared.take(attempt));
    }

    void called(boolean answered) {
      unanswered = answered ? 0 : unanswered + 1;
    }

    /** Whether its latest calls all got no answer, not even an error status. */
    boolean isSilent() {
      return unanswered >= UNANSWERED_WHEN_SILENT;
    }

    void leave() {
      if (--deliveries == 0) {
        receivers.remove(authority);
      }
    }
  }
}
