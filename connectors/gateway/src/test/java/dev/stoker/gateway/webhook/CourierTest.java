package dev.stoker.gateway.webhook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stoker.avro.Priority;
import dev.stoker.avro.Result;
import dev.stoker.avro.Webhook;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.results.RequestKey;
import dev.stoker.gateway.results.Statuses;
import dev.stoker.schemas.AvroCodec;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CourierTest {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration OVERDUE = Duration.ofHours(3);

  static {
    AvroCodec.trustGeneratedClasses();
  }

  @TempDir Path directory;
  private final Vertx vertx = Vertx.vertx();
  private final MeterRegistry meters = new SimpleMeterRegistry();
  private final List<String> receivers = new ArrayList<>();
  private final AtomicInteger calls = new AtomicInteger();
  private volatile Instant now = Instant.EPOCH;

  @AfterEach
  void stop() {
    vertx.close().await();
  }

  @Test
  void overdueWebhookGetsOneAttempt() throws IOException {
    String failing = receiver(call -> call.response().setStatusCode(500).end());
    String working = receiver(call -> call.response().end());
    Courier courier = courier();
    now = now.plus(OVERDUE);

    settle(deliver(courier, failing, 20));
    settle(deliver(courier, working, 20));

    assertThat(calls).hasValue(40);
    assertThat(List.of(count("dropped"), count("delivered"))).containsExactly(20, 20);
  }

  @Test
  void retriesEndWhenAWebhookBecomesOverdue() throws IOException {
    String failing = receiver(call -> call.response().setStatusCode(500).end());
    CompletableFuture<Void> owed = deliver(courier(), failing, 1);
    await().atMost(PATIENCE).until(() -> count("retried") > 0);

    now = now.plus(OVERDUE);

    settle(owed);
    assertThat(count("dropped")).isEqualTo(1);
  }

  @Test
  void overdueWebhooksDoNotEachWaitForAReceiverThatNeverAnswers() throws IOException {
    Promise<Void> allOwed = Promise.promise();
    String silent = receiver(call -> allOwed.future().onSuccess(v -> call.connection().close()));
    Courier courier = courier();
    now = now.plus(OVERDUE);
    CompletableFuture<Void> owed = deliver(courier, silent, 200);

    allOwed.complete();

    settle(owed);
    assertThat(count("dropped")).isEqualTo(200);
    assertThat(calls.get()).isBetween(10, 13);
  }

  @Test
  void webhookOlderThanADayIsCountedAndNotSent() throws IOException {
    String working = receiver(call -> call.response().end());
    now = now.plus(Duration.ofHours(25));

    settle(deliver(courier(), working, 1));

    assertThat(count("dropped")).isEqualTo(1);
    assertThat(calls).hasValue(0);
  }

  @Test
  void receiversThatHangHoldUpNoOther() throws IOException {
    List<String> hanging = Stream.generate(() -> receiver(call -> {})).limit(15).toList();
    String working = receiver(call -> call.response().end());
    Courier courier = courier();
    var stuck = hanging.stream().map(receiver -> deliver(courier, receiver, 50)).toList();

    settle(deliver(courier, working, 50));

    assertThat(count("delivered")).isEqualTo(50);
    assertThat(stuck).noneMatch(CompletableFuture::isDone);
  }

  private String receiver(Handler<HttpServerRequest> handler) {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(
                call -> {
                  calls.incrementAndGet();
                  handler.handle(call);
                })
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    receivers.add("127.0.0.1:" + port);
    return "127.0.0.1:" + port;
  }

  private Courier courier() throws IOException {
    Path secret = Files.writeString(directory.resolve("secret"), "A".repeat(44));
    Spools spools = new Spools(directory, 1 << 20, 1 << 20);
    return new Courier(
        vertx.getOrCreateContext(),
        new WebhookHosts(receivers),
        Signer.read(secret),
        result -> {
          Spool document = spools.create();
          document.append(ByteBuffer.wrap(new byte[] {'1'}));
          return Future.succeededFuture(document);
        },
        spools,
        meters,
        () -> now);
  }

  private static CompletableFuture<Void> deliver(Courier courier, String receiver, int count) {
    Result result = Statuses.undecided(new RequestKey("app", "id"), Priority.NORMAL, 0, 0);
    result.setWebhook(new Webhook("http://" + receiver, "stoker"));
    return CompletableFuture.allOf(
        Stream.generate(() -> courier.deliver(result, 0))
            .limit(count)
            .toArray(CompletableFuture<?>[]::new));
  }

  private static void settle(CompletableFuture<Void> owed) {
    assertThat(owed).succeedsWithin(PATIENCE);
  }

  private int count(String outcome) {
    return (int) meters.counter("stoker.gateway.webhooks", "outcome", outcome).count();
  }
}
