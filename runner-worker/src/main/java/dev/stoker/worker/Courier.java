package dev.stoker.worker;

import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.avro.WorkerPhase;
import java.io.IOException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each attempt to the server on a thread of its own, and reports how it ended. */
final class Courier {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);

  /** A dying process closes its sockets a moment before it can be seen to have exited. */
  private static final long EXIT_WAIT_MILLIS = 200;

  private final Server server;
  private final KafkaLink kafka;
  private final Ledger ledger;
  private final Executor threads = Executors.newCachedThreadPool(Threads.named("attempt"));

  Courier(Server server, KafkaLink kafka, Ledger ledger) {
    this.server = server;
    this.kafka = kafka;
    this.ledger = ledger;
  }

  void start(Attempt attempt) {
    threads.execute(() -> ledger.finish(attempt, outcome(attempt)));
  }

  private Outcome outcome(Attempt attempt) {
    Outcome outcome;
    try {
      outcome = attempt.isCancelled() ? Outcome.CANCELLED : deliver(attempt);
    } catch (Undeliverable e) {
      outcome = Outcome.failed(AttemptOutcome.UNDELIVERABLE, e.getMessage());
    } catch (RuntimeException e) {
      LOG.error("request {} met a fault in the worker", attempt.id().requestId(), e);
      outcome = Outcome.failed(AttemptOutcome.SERVER_FAILED, "the worker failed: " + e);
    }
    return attempt.isCancelled() ? Outcome.CANCELLED : outcome;
  }

  private Outcome deliver(Attempt attempt) throws Undeliverable {
    RequestHead head = RequestHead.of(attempt.order());
    ServerConnection connection;
    try {
      connection = server.port().take();
    } catch (IOException e) {
      // The engine must hear of the phase first, or it would send the request straight back.
      ledger.enter(hasExited() ? WorkerPhase.STOPPING : WorkerPhase.UNHEALTHY);
      return Outcome.failed(AttemptOutcome.DECLINED, e.getMessage());
    }
    boolean reusable = false;
    try {
      if (attempt.order().getKind() == RequestKind.WEBSOCKET) {
        return Outcome.answered(
            new WebSocketExchange(attempt, connection, kafka, ledger).run(head));
      }
      var exchange = new HttpExchange(attempt, connection, kafka, ledger);
      Response response = exchange.run(head);
      reusable = attempt.detach() && exchange.isReusable();
      return Outcome.answered(response);
    } catch (IOException e) {
      return failure(attempt, e);
    } finally {
      if (reusable) {
        server.port().keep(connection);
      } else {
        connection.close();
      }
    }
  }

  private Outcome failure(Attempt attempt, IOException e) {
    if (attempt.isCancelled()) {
      return Outcome.CANCELLED;
    }
    if (attempt.isCutOff()) {
      return Outcome.CUT_OFF;
    }
    if (e instanceof Outflow.NotTaken) {
      return Outcome.failed(AttemptOutcome.SERVER_FAILED, e.getMessage());
    }
    if (hasExited()) {
      ledger.enter(WorkerPhase.STOPPING);
      return Outcome.failed(
          AttemptOutcome.SERVER_FAILED, Stop.describeExit(server.exitCode().orElseThrow()));
    }
    String cause = e.getMessage() == null ? "it closed the connection" : e.getMessage();
    return Outcome.failed(
        AttemptOutcome.SERVER_FAILED, "the server gave no whole answer: " + cause);
  }

  private boolean hasExited() {
    return Threads.waitAtMost(EXIT_WAIT_MILLIS, () -> server.exitCode().isPresent());
  }
}
