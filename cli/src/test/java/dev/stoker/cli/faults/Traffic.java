package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Steady queued requests from a careful caller, who repeats each under the same idempotency key
 * until a gateway acknowledges it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A lost callback shows as a request never answered.
final class Traffic implements AutoCloseable {
  /** How long each request holds its slot, at least. */
  static final int WORK_MILLIS = 100;

  private static final int MOST_REQUESTS = 100_000;
  private static final int MOST_UNACKNOWLEDGED = 200;
  private static final int RETRY_MILLIS = 250;
  private static final int LARGE_EVERY = 50;

  /** An acknowledged request. Its tag names it in the journal. */
  record Sent(String app, int number, String id) {
    String tag() {
      return Integer.toString(number);
    }

    String body() {
      return bodyOf(number);
    }
  }

  private final Http gateway;
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final AtomicInteger numbers = new AtomicInteger();
  private final AtomicInteger unacknowledged = new AtomicInteger();
  private final Queue<Sent> acknowledged = new ConcurrentLinkedQueue<>();
  private final Queue<String> refusals = new ConcurrentLinkedQueue<>();
  private boolean stopped;

  Traffic(Http gateway) {
    this.gateway = gateway;
  }

  /** Adds a stream of requests, which go to these apps in turn. */
  void flow(List<String> apps, int perSecond) {
    var turn = new AtomicInteger();
    timer.scheduleWithFixedDelay(
        () -> offer(apps.get(turn.getAndIncrement() % apps.size())),
        0,
        1_000 / perSecond,
        MILLISECONDS);
  }

  private synchronized void offer(String app) {
    if (!stopped && numbers.get() < MOST_REQUESTS && unacknowledged.get() < MOST_UNACKNOWLEDGED) {
      submit(app, "");
    }
  }

  /** Submits one request, with further options for the test server. */
  CompletableFuture<Sent> submit(String app, String options) {
    int number = numbers.incrementAndGet();
    unacknowledged.incrementAndGet();
    String path =
        "/v1/apps/%s/submit?tag=%d&sleep=%d%s"
            .formatted(app, number, WORK_MILLIS, options.isEmpty() ? "" : "&" + options);
    var id = new CompletableFuture<String>();
    send(
        HttpRequest.newBuilder(gateway.uri(path))
            .timeout(Product.PATIENCE)
            .header("Idempotency-Key", "request-" + number)
            .POST(HttpRequest.BodyPublishers.ofString(bodyOf(number)))
            .build(),
        id);
    return id.thenApply(
        requestId -> {
          var sent = new Sent(app, number, requestId);
          acknowledged.add(sent);
          unacknowledged.decrementAndGet();
          return sent;
        });
  }

  private void send(HttpRequest request, CompletableFuture<String> id) {
    Http.CLIENT
        .sendAsync(request, HttpResponse.BodyHandlers.ofString())
        .whenComplete(
            (answer, broken) -> {
              if (answer != null && answer.statusCode() == 202) {
                id.complete(Http.json(answer.body()).get("request_id").asText());
                return;
              }
              if (answer != null && answer.statusCode() != 503) {
                refusals.add(request.uri() + ": " + answer.statusCode() + " " + answer.body());
              }
              timer.schedule(() -> send(request, id), RETRY_MILLIS, MILLISECONDS);
            });
  }

  /** Some bodies are too large for the log, so that the data topic meets each fault too. */
  private static String bodyOf(int number) {
    return ("request " + number + "\n").repeat(number % LARGE_EVERY == 0 ? 30_000 : 1);
  }

  /** The number of the latest request; those sent from now on have greater ones. */
  int latest() {
    return numbers.get();
  }

  List<Sent> acknowledged() {
    assertThat(refusals).as("answers other than 202 and 503").isEmpty();
    return List.copyOf(acknowledged);
  }

  /** Sends nothing new, and waits until everything sent has been acknowledged. */
  void finish() {
    synchronized (this) {
      stopped = true;
    }
    eventually("the last acknowledgement").until(() -> unacknowledged.get() == 0);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
