package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.gateway.Installation.bearer;
import static dev.stoker.cli.gateway.Installation.errorCode;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.Webhook;
import dev.stoker.cli.harness.Http;
import dev.stoker.kafka.Publisher;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.net.URLEncoder;
import java.security.GeneralSecurityException;
import java.util.Base64;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Deliveries to a receiver that the guarded gateway lists. */
abstract class WebhookCases {
  private final Installation stoker = GatewayIT.stoker;
  private final Http http = stoker.guarded.http();
  private Receiver receiver;

  @BeforeEach
  void listen() throws IOException {
    receiver = new Receiver(stoker.receiverPort);
  }

  @AfterEach
  void stopListening() {
    receiver.close();
  }

  @Test
  void eachProtocolGetsItsOwnShapeSigned() throws GeneralSecurityException {
    String large = "{\"text\":\"" + "x".repeat(1 << 20) + "\"}";
    submit("/own", large);
    String falId =
        json(http.post("/fal/me/echo?fal_webhook=" + hook("/fal"), "{\"n\":1}", bearer(KEY)).body())
            .get("request_id")
            .asText();
    http.post("/fal/me/echo?status=422&fal_webhook=" + hook("/fal-error"), "{}", bearer(KEY));
    http.post(
        "/v4/p/echo/run?async=true&webhookEndpoint=" + hook("/cerebrium"), "[1]", bearer(KEY));

    assertThat(json(receiver.awaitTaken("/own").body()).at("/result/text").asText())
        .hasSize(1 << 20);
    assertThat(json(receiver.awaitTaken("/fal").body()))
        .isEqualTo(
            json(
                "{\"request_id\":\"%s\",\"gateway_request_id\":\"%s\",\"status\":\"OK\",\"payload\":{\"n\":1}}"
                    .formatted(falId, falId)));
    assertThat(json(receiver.awaitTaken("/fal-error").body()).get("status").asText())
        .isEqualTo("ERROR");
    assertThat(json(receiver.awaitTaken("/cerebrium").body()).get("result")).isEqualTo(json("[1]"));
    for (Receiver.Delivery delivery : receiver.all()) {
      assertThat(delivery.headers().getFirst("webhook-signature")).isEqualTo(signature(delivery));
    }
  }

  @Test
  void redirectIsRetriedAndNotFollowed() {
    receiver.statuses.put("/moved", 307);
    submit("/moved", "");
    eventually("a second try").until(() -> receiver.at("/moved").size() >= 2);

    receiver.statuses.remove("/moved");

    receiver.awaitTaken("/moved");
    assertThat(receiver.at("/redirected")).isEmpty();
    assertThat(
            receiver.at("/moved").stream().map(d -> d.headers().getFirst("webhook-id")).distinct())
        .hasSize(1);
  }

  @Test
  void unlistedReceiverIsRefusedAndNoneIsListedByDefault() throws IOException {
    try (Receiver unlisted = new Receiver(0)) {
      assertThat(
              errorCode(
                  http.post(
                      "/v1/apps/echo/submit",
                      "",
                      "X-Stoker-Webhook",
                      unlisted.url("/"),
                      "Authorization",
                      "Bearer " + KEY)))
          .isEqualTo("400 webhook_not_allowed");
    }
    assertThat(
            errorCode(
                stoker
                    .http()
                    .post("/v1/apps/echo/submit", "", "X-Stoker-Webhook", receiver.url("/"))))
        .isEqualTo("400 webhook_not_allowed");
  }

  @Test
  void owedWebhooksAndResultsSurviveAKill() {
    receiver.statuses.put("/owed", 500);
    String owed = submit("/owed", "kept");
    eventually("a failed try").until(() -> !receiver.at("/owed").isEmpty());
    String running = submit("/meanwhile", "{\"test\": \"gate=meanwhile\"}");

    stoker.guarded.process().kill();
    receiver.statuses.remove("/owed");
    stoker.journal.open("meanwhile");
    stoker.awaitStatus(running, "completed");
    stoker.guarded.process().restart().awaitHealthy(http.port());

    assertThat(json(http.get(owed, bearer(KEY)).body()).get("result").asText()).isEqualTo("kept");
    assertThat(json(receiver.awaitTaken("/owed").body()).get("result").asText()).isEqualTo("kept");
    assertThat(json(receiver.awaitTaken("/meanwhile").body()).get("status").asText())
        .isEqualTo("completed");
  }

  @Test
  void webhookIsDeliveredBehindMoreFailingOnesThanACommitCanList() {
    receiver.statuses.put("/failing", 500);
    try (Publisher results = Publisher.open(stoker.product.cluster(), "test", Topic.RESULTS)) {
      // One request's results share a partition.
      for (int i = 0; i <= 600; i++) {
        Result finished =
            Result.newBuilder()
                .setApp("echo")
                .setRequestId("crowded")
                .setStatus(RequestStatus.CANCELLED)
                .setSubmittedOffset(i)
                .setLogOffset(i)
                .setVersion(2)
                .setTime(System.currentTimeMillis())
                .setSubmittedAt(0)
                .setWebhook(new Webhook(receiver.url(i < 600 ? "/failing" : "/behind"), "stoker"))
                .build();
        results.send(Topic.RESULTS, finished).join();
      }
    }

    assertThat(json(receiver.awaitTaken("/behind").body()).get("request_id").asText())
        .isEqualTo("crowded");

    receiver.statuses.remove("/failing");
    eventually("nothing to be owed")
        .until(
            () -> http.get("/metrics", bearer(KEY)).body().contains("gateway_webhooks_owed 0.0"));
    assertThat(receiver.at("/failing")).filteredOn(d -> d.status() == 200).hasSize(600);
  }

  private String submit(String hookPath, String body) {
    var accepted =
        http.post(
            "/v1/apps/echo/submit",
            body,
            "X-Stoker-Webhook",
            receiver.url(hookPath),
            "Authorization",
            "Bearer " + KEY);
    return accepted.headers().firstValue("Location").orElseThrow();
  }

  private String hook(String path) {
    return URLEncoder.encode(receiver.url(path), UTF_8);
  }

  private static String signature(Receiver.Delivery delivery) throws GeneralSecurityException {
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(
        new SecretKeySpec(Base64.getDecoder().decode(Installation.WEBHOOK_SECRET), "HmacSHA256"));
    String signed =
        String.join(
            ".",
            delivery.headers().getFirst("webhook-id"),
            delivery.headers().getFirst("webhook-timestamp"),
            delivery.body());
    return "v1," + Base64.getEncoder().encodeToString(mac.doFinal(signed.getBytes(UTF_8)));
  }
}
