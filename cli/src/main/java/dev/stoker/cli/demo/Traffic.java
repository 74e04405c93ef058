package dev.stoker.cli.demo;

import dev.stoker.lab.trace.Trace;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Submits a trace's requests to the gateway, each at its time, as any HTTP client would. */
final class Traffic {
  private static final int MOST_CONNECTIONS = 64;
  private static final Duration SUBMIT_TIMEOUT = Duration.ofMinutes(2);
  private static final Pattern REQUEST_ID = Pattern.compile("\"request_id\"\\s*:\\s*\"([^\"]+)\"");
  private static final Pattern REFUSAL =
      Pattern.compile("\"(scaling_up|at_capacity|queue_full|DEPLOYMENT_SCALING_UP)\"");

  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private final Semaphore connections = new Semaphore(MOST_CONNECTIONS);
  private final URI submit;
  private final Ledger ledger;

  Traffic(String gatewayUrl, String app, Ledger ledger) {
    this.submit = URI.create(gatewayUrl + "/v1/apps/" + app + "/submit");
    this.ledger = ledger;
  }

  /** Returns once the last request is sent, or soon after it is told to stop. */
  void play(Trace trace, BooleanSupplier stopped) throws InterruptedException {
    long began = System.nanoTime();
    for (int request = 0; request < trace.size() && !stopped.getAsBoolean(); request++) {
      TimeUnit.NANOSECONDS.sleep(
          began + trace.arrivalMillis(request) * 1_000_000 - System.nanoTime());
      connections.acquire();
      send(
          request,
          ExampleServer.request(request, trace.durationMillis(request), trace.tokens(request)));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The ledger hears of every outcome.
  private void send(int request, String body) {
    HttpRequest post =
        HttpRequest.newBuilder(submit)
            .timeout(SUBMIT_TIMEOUT)
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(body))
            .build();
    client
        .sendAsync(post, HttpResponse.BodyHandlers.ofString())
        .whenComplete(
            (answer, error) -> {
              connections.release();
              if (error == null) {
                enter(request, answer);
              } else {
                ledger.unsent(request, error.toString());
              }
            });
  }

  private void enter(int request, HttpResponse<String> answer) {
    Matcher id = REQUEST_ID.matcher(answer.body());
    if (answer.statusCode() == 202 && id.find()) {
      ledger.accepted(request, id.group(1));
    } else if (REFUSAL.matcher(answer.body()).find()) {
      ledger.rejected();
    } else {
      ledger.unsent(request, answer.statusCode() + " " + answer.body());
    }
  }
}
