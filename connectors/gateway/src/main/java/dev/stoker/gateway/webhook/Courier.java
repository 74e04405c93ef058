package dev.stoker.gateway.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Result;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.body.Transfers;
import dev.stoker.gateway.http.Connections;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.gateway.results.RequestKey;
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
import java.time.InstantSource;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each outcome to its receiver, signed, and tries again until it is taken or too old. */
public final class Courier {
  private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
  private static final AvroCodec<Result> CODEC = AvroCodec.of(Result.class);
  private static final Duration ATTEMPT_LIMIT = Duration.ofSeconds(30);
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(5);
  private static final Duration PERSISTENCE = Duration.ofHours(2);

  /** A consumer group that is new or long away must not send the whole topic's worth. */
  private static final Duration OLDEST = Duration.ofDays(1);

  private static final int GONE = 410;

  private final Context loop;
  private final WebhookHosts hosts;
  private final Signer signer;
  private final Function<Result, Future<Spool>> documents;
  private final Spools spools;
  private final MeterRegistry meters;
  private final InstantSource clock;
  private final HttpClient client;
  private final Receivers receivers = new Receivers();

  public Courier(
      Context loop,
      WebhookHosts hosts,
      Signer signer,
      Function<Result, Future<Spool>> documents,
      Spools spools,
      MeterRegistry meters,
      InstantSource clock) {
    this.loop = loop;
    this.hosts = hosts;
    this.signer = signer;
    this.documents = documents;
    this.spools = spools;
    this.meters = meters;
    this.clock = clock;
    this.client = loop.owner().createHttpClient(new HttpClientOptions().setKeepAlive(false));
  }

  /** Completes when nothing more is owed; cancelling it stops the attempts. For any thread. */
  CompletableFuture<Void> deliver(Result result, long dueSince) {
    RequestKey request = RequestKey.of(result);
    if (clock.millis() - dueSince > OLDEST.toMillis()) {
      drop(request, "no gateway took it up within a day");
      return CompletableFuture.completedFuture(null);
    }
    URI url;
    try {
      url = hosts.check(result.getWebhook().getUrl());
    } catch (HttpError refused) {
      drop(request, refused.message());
      return CompletableFuture.completedFuture(null);
    }
    Spool record = spools.create();
    try {
      record.append(ByteBuffer.wrap(CODEC.encode(result)));
    } catch (HttpError full) {
      record.close();
      throw full;
    }
    CompletableFuture<Void> settled = new CompletableFuture<>();
    loop.runOnContext(v -> new Delivery(request, url, record, dueSince, settled).start());
    return settled;
  }

  private void drop(RequestKey request, String cause) {
    // A refused request's id may be any text.
    String id = HttpError.quote(request.id()).replaceAll("\\p{C}", "?");
    LOG.warn("dropped the webhook of request {} to {}: {}", id, request.app(), cause);
    count("dropped");
  }

  private void count(String outcome) {
    meters.counter("stoker.gateway.webhooks", "outcome", outcome).increment();
  }

  private final class Delivery {
    private final RequestKey key;
    private final URI url;
    private final Spool record;
    private final long dueSince;
    private final CompletableFuture<Void> settled;
    private final Receivers.Receiver receiver;
    private int attempts;

    Delivery(
        RequestKey key, URI url, Spool record, long dueSince, CompletableFuture<Void> settled) {
      this.key = key;
      this.url = url;
      this.record = record;
      this.dueSince = dueSince;
      this.settled = settled;
      this.receiver = receivers.enter(url);
    }

    void start() {
      Waits.onLoop(settled)
          .andThen(either -> receiver.leave())
          .onComplete(either -> record.close());
      awaitTurn();
    }

    private void awaitTurn() {
      receiver.take(this::attempt).onFailure(cause -> failed(cause.getClass().getSimpleName()));
    }

    private Future<?> attempt() {
      // A receiver that hangs takes 480 attempts an hour. If each webhook had to have one, any
      // more than that would pile up without end.
      if (isOverdue() && (attempts > 0 || receiver.isSilent())) {
        giveUp(attempts > 0 ? "not taken in 2 hours" : "untried after 2 hours, as it is silent");
      }
      return settled.isDone() ? Future.succeededFuture() : post().onSuccess(this::answered);
    }

    private void answered(int status) {
      if (status / 100 == 2) {
        count("delivered");
        settled.complete(null);
      } else if (status == GONE) {
        giveUp("it answered " + status);
      } else {
        failed("it answered " + status);
      }
    }

    private void failed(String cause) {
      if (isOverdue()) {
        giveUp(cause);
      } else if (!settled.isDone()) {
        count("retried");
        long pause = Math.min(LONGEST_PAUSE.toMillis(), 500L << Math.min(++attempts, 20));
        loop.owner().setTimer(pause, id -> awaitTurn());
      }
    }

    private boolean isOverdue() {
      return clock.millis() - dueSince > PERSISTENCE.toMillis();
    }

    private void giveUp(String cause) {
      if (!settled.isDone()) {
        // The rest of the URL may be a token.
        drop(key, url.getAuthority() + ": " + cause);
        settled.complete(null);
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
                      .compose(options -> call(options, document))
                      .andThen(either -> document.close()));
    }

    private Future<Integer> call(RequestOptions options, Spool document) {
      return client
          .request(options)
          .compose(opened -> send(opened, document))
          .andThen(status -> receiver.called(status.succeeded()));
    }

    private RequestOptions signed(Result result, Spool document) {
      String submission =
          result.getApp() + "/" + result.getRequestId() + "/" + result.getSubmittedOffset();
      String id = "msg_" + UUID.nameUUIDFromBytes(submission.getBytes(UTF_8));
      long now = clock.instant().getEpochSecond();
      return new RequestOptions()
          .setMethod(HttpMethod.POST)
          .setAbsoluteURI(url.toASCIIString())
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
