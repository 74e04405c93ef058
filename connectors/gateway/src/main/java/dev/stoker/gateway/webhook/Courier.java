package dev.stoker.gateway.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.body.Transfers;
import dev.stoker.gateway.http.Connections;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Turns;
import dev.stoker.gateway.http.Waits;
import dev.stoker.schemas.AvroCodec;
import io.micrometer.core.instrument.MeterRegistry;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each outcome to its receiver, signed, and tries again until it is taken or too old. */
public final class Courier {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  private static final AvroCodec<Result> CODEC = AvroCodec.of(Result.class);
  private static final Duration ATTEMPT_LIMIT = Duration.ofSeconds(30);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final Duration PERSISTENCE = Duration.ofHours(2);
  private static final int LEAST_ATTEMPTS = 10;
  private static final int GONE = 410;

  private final Context loop;
  private final WebhookHosts hosts;
  private final Signer signer;
  private final Function<Result, Future<Spool>> documents;
  private final Spools spools;
  private final MeterRegistry meters;
  private final HttpClient client;

  /** Receivers are spread over lanes, so that one that hangs does not hold up all others. */
  private final List<Turns> lanes = Stream.generate(() -> new Turns(4)).limit(16).toList();

  public Courier(
      Context loop,
      WebhookHosts hosts,
      Signer signer,
      Function<Result, Future<Spool>> documents,
      Spools spools,
      MeterRegistry meters) {
    this.loop = loop;
    this.hosts = hosts;
    this.signer = signer;
    this.documents = documents;
    this.spools = spools;
    this.meters = meters;
    this.client = loop.owner().createHttpClient(new HttpClientOptions().setKeepAlive(false));
  }

  /** Completes when nothing more is owed; cancelling it stops the attempts. For any thread. */
  CompletableFuture<Void> deliver(Result result) {
    URI receiver;
    try {
      receiver = hosts.check(result.getWebhook().getUrl());
    } catch (HttpError refused) {
      LOG.warn("dropped the webhook of a request to {}: {}", result.getApp(), refused.message());
      count("dropped");
      return CompletableFuture.completedFuture(null);
    }
    Spool record = spools.create();
    try {
      record.append(ByteBuffer.wrap(CODEC.encode(result)));
    } catch (HttpError full) {
      record.close();
      throw full;
    }
    Delivery delivery = new Delivery(receiver, record, result.getTime());
    loop.runOnContext(v -> delivery.start());
    return delivery.settled;
  }

  private void count(String outcome) {
    meters.counter("stoker.gateway.webhooks", "outcome", outcome).increment();
  }

  private final class Delivery {
    private final URI receiver;
    private final Spool record;
    private final long dueSince;
    private final CompletableFuture<Void> settled = new CompletableFuture<>();
    private int attempts;

    Delivery(URI receiver, Spool record, long dueSince) {
      this.receiver = receiver;
      this.record = record;
      this.dueSince = dueSince;
    }

    void start() {
      Waits.onLoop(settled).onComplete(either -> record.close());
      attempt();
    }

    private void attempt() {
      lanes
          .get(Math.floorMod(receiver.getAuthority().hashCode(), lanes.size()))
          .take(this::post)
          .onComplete(
              status -> {
                if (status / 100 == 2) {
                  count("delivered");
                  settled.complete(null);
                } else {
                  failed(status == GONE, "it answered " + status);
                }
              },
              cause -> failed(false, cause.getClass().getSimpleName()));
    }

    private void failed(boolean forGood, String cause) {
      if (settled.isDone()) {
        return;
      }
      boolean old = System.currentTimeMillis() - dueSince > PERSISTENCE.toMillis();
      if (forGood || (++attempts >= LEAST_ATTEMPTS && old)) {
        // The rest of the URL may be a token.
        LOG.warn("gave up a webhook to {}: {}", receiver.getAuthority(), cause);
        count("dropped");
        settled.complete(null);
      } else {
        count("retried");
        long pause = Math.min(LONGEST_PAUSE.toMillis(), 500L << Math.min(attempts, 20));
        loop.owner().setTimer(pause, id -> attempt());
      }
    }

    private Future<Integer> post() {
      byte[] bytes = record.read(0, Integer.MAX_VALUE);
      Result result = CODEC.decode(bytes, 0, bytes.length);
      return documents
          .apply(result)
          .compose(
              document ->
                  loop.executeBlocking(() -> signed(result, document), false)
                      .compose(client::request)
                      .compose(request -> send(request, document))
                      .andThen(either -> document.close()));
    }

    private RequestOptions signed(Result result, Spool document) {
      String submission =
          result.getApp() + "/" + result.getRequestId() + "/" + result.getSubmittedOffset();
      String id = "msg_" + UUID.nameUUIDFromBytes(submission.getBytes(UTF_8));
      long now = Instant.now().getEpochSecond();
      return new RequestOptions()
          .setMethod(HttpMethod.POST)
          .setAbsoluteURI(receiver.toASCIIString())
          .setFollowRedirects(false)
          .setConnectTimeout(ATTEMPT_LIMIT.toMillis())
          .putHeader("Content-Type", "application/json")
          .putHeader("Content-Length", Long.toString(document.size()))
          .putHeader("User-Agent", "Stoker")
          .putHeader("webhook-id", id)
          .putHeader("webhook-timestamp", Long.toString(now))
          .putHeader("webhook-signature", signer.sign(id, now, document));
    }

    private static Future<Integer> send(HttpClientRequest request, Spool document) {
      request.exceptionHandler(reportedByTheResponse -> {});
      Future<Integer> status = request.response().map(Delivery::statusOnly);
      Transfers.copy(document, request);
      return Waits.orFail(ATTEMPT_LIMIT, status, HttpError.unavailable("no answer"))
          .andThen(either -> Connections.breakOff(request.connection()));
    }

    private static int statusOnly(HttpClientResponse response) {
      return response.exceptionHandler(bodyIsNotRead -> {}).statusCode();
    }
  }
}
