package dev.stoker.cli.gateway;

import static dev.stoker.cli.gateway.Installation.ADMIN_KEY;
import static dev.stoker.cli.gateway.Installation.ECHO_KEY;
import static dev.stoker.cli.gateway.Installation.KEY;
import static dev.stoker.cli.gateway.Installation.bearer;
import static dev.stoker.cli.gateway.Installation.errorCode;
import static dev.stoker.cli.harness.Http.json;
import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;

/** Keys, TLS, browsers, and what is kept from servers and from Kafka. */
abstract class SafetyCases {
  private final Installation stoker = GatewayIT.stoker;
  private final Http open = stoker.http();
  private final Http guarded = stoker.guarded.http();

  @Test
  void everyRouteToAnAppNeedsAKeyForThatApp() {
    List<String> routes =
        List.of(
            "GET /v1/apps/single",
            "POST /v1/apps/single/run",
            "POST /v1/apps/single/submit/x",
            "GET /v1/apps/single/requests/1",
            "GET /v1/apps/single/requests/1/response",
            "POST /v1/apps/single/requests/1/cancel",
            "POST /v1/apps/echo/../single/run",
            "POST /fal/me/single",
            "POST /fal/run/me/single",
            "GET /fal/me/single/requests/1/status",
            "POST /v1/chat/completions",
            "GET /v1/models/single",
            "POST /v1/public/single/start",
            "DELETE /v1/agents/single/sessions/1",
            "POST /v4/p/single/run",
            "GET /metrics");
    for (String route : routes) {
      String[] parts = route.split(" ", 2);
      String body = "{\"model\": \"single\"}";
      assertThat(guarded.send(parts[0], parts[1], body).statusCode()).as(route).isEqualTo(401);
      assertThat(guarded.send(parts[0], parts[1], body, bearer(KEY + "x")).statusCode())
          .as(route)
          .isEqualTo(401);
      assertThat(guarded.send(parts[0], parts[1], body, bearer(ECHO_KEY)).statusCode())
          .as(route)
          .isEqualTo(403);
    }
    for (String key : List.of(KEY, ECHO_KEY, ADMIN_KEY)) {
      assertThat(guarded.post("/v1/apps/echo/run", "hi", bearer(key)).body()).isEqualTo("hi");
    }
  }

  @Test
  void keyForOneAppSeesNothingOfOthers() {
    String id =
        open.post("/v1/apps/single/run", "private")
            .headers()
            .firstValue("X-Stoker-Request-Id")
            .orElseThrow();

    assertThat(guarded.get("/v1/apps/echo/requests/" + id, bearer(ECHO_KEY)).statusCode())
        .isEqualTo(404);
    assertThat(json(guarded.get("/v1/apps", bearer(ECHO_KEY)).body()).findValuesAsText("app"))
        .containsExactly("echo");
    assertThat(json(guarded.get("/v1/models", bearer(ECHO_KEY)).body()).findValuesAsText("id"))
        .containsExactly("echo");
  }

  @Test
  void onlyTheAdminKeyChangesSettings() {
    String path = "/dashboard/api/apps/absent/settings";

    assertThat(errorCode(guarded.post(path, "{}"))).isEqualTo("401 unauthorized");
    assertThat(errorCode(guarded.post(path, "{}", bearer(KEY)))).isEqualTo("403 forbidden");
    assertThat(errorCode(guarded.post(path, "{}", bearer(ADMIN_KEY)))).isEqualTo("404 unknown_app");
  }

  @Test
  void keysChangeWithoutARestart() {
    String added = "added-key-0123456789abcdef";
    stoker.product.file("keys.txt", Installation.KEY_FILE + added);
    eventually("the new key")
        .until(() -> guarded.get("/v1/apps", bearer(added)).statusCode() == 200);

    stoker.product.file("keys.txt", Installation.KEY_FILE);

    eventually("its revocation")
        .until(() -> guarded.get("/v1/apps", bearer(added)).statusCode() == 401);
  }

  @Test
  void credentialsReachNeitherKafkaNorTheServerNorTheLog() {
    var answer =
        guarded.post(
            "/v1/apps/echo/run/headers?stoker_key=" + KEY,
            "",
            "Authorization",
            "Bearer " + KEY,
            "Cookie",
            "session=" + KEY,
            "X-Api-Key",
            "other-credential",
            "X-Copy",
            "is " + KEY,
            "X-Trace",
            "passed-on");

    assertThat(answer.body()).contains("passed-on").doesNotContain(KEY, "other-credential");
    StringBuilder log = new StringBuilder();
    try (var events = Tail.of(stoker.product.cluster(), Topic.EVENTS).open()) {
      events.readToEnd(entry -> log.append(entry.value()));
    }
    assertThat(log.indexOf("passed-on")).isPositive();
    assertThat(Stream.of(KEY, ECHO_KEY, ADMIN_KEY, "other-credential"))
        .allMatch(secret -> log.indexOf(secret) < 0);
    assertThat(stoker.guarded.process().err()).doesNotContain(KEY, ECHO_KEY, ADMIN_KEY);
  }

  @Test
  void noPathOrHeaderLeadsToAnotherServer() throws IOException {
    try (Receiver other = new Receiver(0)) {
      String authority = other.url("").substring("http://".length());
      for (String path :
          List.of("//" + authority + "/x", "/@" + authority, "/http://" + authority + "/")) {
        assertThat(open.post("/v1/apps/echo/run" + path, "").headers().firstValue("x-runner"))
            .as(path)
            .isPresent();
      }
      assertThat(
              open.post("/v1/apps/echo/run?status=307&location=" + other.url("/"), "").statusCode())
          .isEqualTo(307);
      assertThat(open.post("/fal", "", "X-Fal-Target-Url", other.url("/me/echo")).statusCode())
          .isEqualTo(400);
      assertThat(
              RawCall.head(
                  guarded,
                  "POST /v1/apps/echo/run HTTP/1.1",
                  "Host: " + authority,
                  "Authorization: Bearer " + KEY))
          .contains("x-runner");
      assertThat(other.all()).isEmpty();
    }
  }

  @Test
  void pagesOfOtherOriginsCannotDriveTheGateway() throws IOException {
    String run = "/v1/apps/echo/run?tag=foreign";
    assertThat(errorCode(open.post(run, "", "Origin", "https://other.test")))
        .isEqualTo("403 cross_origin");
    assertThat(errorCode(open.post(run, "", "Origin", "null"))).isEqualTo("403 cross_origin");
    assertThat(errorCode(open.post(run, "", "Origin", "http://127.0.0.1:1")))
        .isEqualTo("403 cross_origin");
    assertThat(errorCode(open.get(run, "Sec-Fetch-Site", "cross-site")))
        .isEqualTo("403 cross_origin");
    assertThat(errorCode(open.get(run, "Sec-Fetch-Site", "same-site")))
        .isEqualTo("403 cross_origin");
    for (String name :
        List.of("rebound.test", "localhost.rebound.test", "127.0.0.1.rebound.test")) {
      assertThat(
              RawCall.head(
                  open, "POST " + run + " HTTP/1.1", "Host: " + name, "Origin: http://" + name))
          .startsWith("HTTP/1.1 403");
    }
    assertThat(stoker.journal.entries("begin", "foreign")).isEmpty();
    assertThat(open.post("/v1/apps/echo/run", "", "Origin", open.uri("").toString()).statusCode())
        .isEqualTo(200);
  }

  @Test
  void allowedOriginGetsCorsHeaders() {
    var preflight =
        open.send(
            "OPTIONS",
            "/fal",
            "",
            "Origin",
            Installation.ORIGIN,
            "Access-Control-Request-Method",
            "POST");
    var call =
        open.post(
            "/v1/apps/echo/run", "", "Origin", Installation.ORIGIN, "Sec-Fetch-Site", "cross-site");

    assertThat(List.of(preflight.statusCode(), call.statusCode())).containsExactly(204, 200);
    assertThat(call.headers().allValues("Access-Control-Allow-Origin"))
        .containsExactly(Installation.ORIGIN);
  }

  @Test
  void anAppsPageIsSandboxed() {
    var page = open.post("/v1/apps/echo/run", "<script></script>", "Content-Type", "text/html");

    assertThat(page.headers().allValues("Content-Security-Policy")).contains("sandbox");
    assertThat(page.headers().allValues("X-Content-Type-Options")).containsExactly("nosniff");
  }

  @Test
  void unsafeOrFaultyOptionsEndWithOneLine() {
    assertThat(refusal("--port=" + open.port()))
        .contains("cannot listen on 127.0.0.1 port " + open.port());
    assertThat(refusal("--port=0", "--state=guarded"))
        .contains("another gateway uses this directory");
    assertThat(refusal("--port=0", "--tls-cert=keys.txt", "--tls-key=keys.txt"))
        .contains("for TLS");
  }

  @Test
  void freshGatewayServesEarlierRequestsOverTls() throws Exception {
    String request = stoker.submit("/v1/apps/echo/submit", "earlier");
    stoker.awaitStatus(request, "completed");
    KeyStore store = selfSigned();
    Role tls =
        stoker.product.role(
            "gateway",
            "--tls-cert=" + pem("CERTIFICATE", store.getCertificate("gateway").getEncoded()),
            "--tls-key="
                + pem(
                    "PRIVATE KEY", store.getKey("gateway", "password".toCharArray()).getEncoded()));
    tls.process().awaitOutput("serving at https://");
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    HttpClient client =
        HttpClient.newBuilder().sslContext(context).proxy(HttpClient.Builder.NO_PROXY).build();
    var get =
        HttpRequest.newBuilder(
                URI.create("https://127.0.0.1:" + tls.http().port() + request + "/response"))
            .build();

    eventually("the answer")
        .until(
            () -> client.send(get, HttpResponse.BodyHandlers.ofString()).body().equals("earlier"));

    assertThat(tls.http().healthy()).as("plain HTTP").isFalse();
    tls.process().stop();
    assertThat(tls.process().err()).doesNotContain("WARN", "\tat ");
  }

  private String refusal(String... options) {
    var outcome =
        stoker.product.run(
            Stream.concat(Stream.of("gateway"), Stream.of(options)).toArray(String[]::new));
    assertThat(outcome.status()).isEqualTo(1);
    assertThat(outcome.err()).hasLineCount(1);
    return outcome.err();
  }

  private KeyStore selfSigned() throws Exception {
    List<String> command =
        new ArrayList<>(List.of(Path.of(Product.JAVA).resolveSibling("keytool").toString()));
    String options =
        "-genkeypair -alias gateway -keyalg EC -dname CN=gateway -ext san=ip:127.0.0.1";
    command.addAll(List.of((options + " -keystore tls.p12 -storepass password").split(" ", -1)));
    assertThat(stoker.product.program("keytool", command).awaitExit()).isZero();
    return KeyStore.getInstance(
        stoker.product.directory().resolve("tls.p12").toFile(), "password".toCharArray());
  }

  private Path pem(String label, byte[] content) {
    String text = "-----BEGIN %s-----\n%s\n-----END %s-----\n";
    return stoker.product.file(
        label + ".pem",
        text.formatted(label, Base64.getMimeEncoder().encodeToString(content), label));
  }
}
