package dev.stoker.cli.provisioner;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.avro.AppView;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.kafka.AppViews;
import dev.stoker.provisioner.backend.WorkerRuntime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * The image on a real Docker engine: Kafka, each role and each runner in a container of its own.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DockerIT {
  @RegisterExtension static final Product product = new Product(DockerIT.class);

  private static final String PROVISIONER = "provisioner-" + Docker.TAG;
  private static Docker docker;
  private static LoopbackKafka kafka;
  private static AppViews views;
  private static Http gateway;
  private static int provisionerPort;

  @BeforeAll
  static void start() throws IOException {
    docker = new Docker(product);
    docker.makeImages();
    kafka = new LoopbackKafka(product.kafkaPort());
    kafka.start();

    Path models = product.file("models/weights", "42").getParent();
    Files.setPosixFilePermissions(models, PosixFilePermissions.fromString("rwxrwxrwx"));
    product.file("etc/secrets/token", "s3cr3t-value\n");
    Path machines =
        product.file(
            "etc/machines.toml",
            """
            backend = "docker"
            docker.host = "unix:///run/engine.sock"
            volumes.models = { path = "%s", read_only = true }
            """
                .formatted(models));
    gateway = new Http(Product.freePort());
    provisionerPort = Product.freePort();
    role("controller", List.of(), "controller");
    Child provisioner =
        role(
            "provisioner",
            List.of(
                "--volume=" + Docker.SOCKET + ":/run/engine.sock",
                "--volume=" + machines.getParent() + ":/etc/stoker:ro",
                "--group-add=" + Files.getAttribute(Path.of(Docker.SOCKET), "unix:gid")),
            "provisioner",
            "--host=box",
            "--machines=/etc/stoker/machines.toml",
            "--secrets=/etc/stoker/secrets",
            "--metrics-port=" + provisionerPort);
    role("gateway", List.of(), "gateway", "--port=" + gateway.port()).awaitHealthy(gateway.port());
    provisioner.awaitHealthy(provisionerPort);
    views = AppViews.follow(product.cluster(), view -> {});
  }

  @AfterAll
  static void stop() {
    if (views != null) {
      views.close();
    }
    if (kafka != null) {
      kafka.stop();
    }
    if (docker != null) {
      docker.clean();
    }
  }

  @Test
  @Order(1)
  void appScalesFromZeroToContainersOfItsOwnImageWhichOutliveTheirProvisioner() {
    deploy("perl", Docker.SERVER, "max_runners = 2\nkeep_alive = '1s'\nbalancing = 'round_robin'");
    assertThat(docker.containersOf(Docker.SERVER)).isEmpty();

    List<String> requests = List.of(submit("perl"), submit("perl"));
    await("perl", view -> view.getLoad().getRunning() == 2);
    List<String> containers = docker.containersOf(Docker.SERVER);
    assertThat(containers).hasSize(2);

    docker.run("kill", PROVISIONER);
    docker
        .start("start", "--attach", PROVISIONER)
        .awaitOutput("found perl-1")
        .awaitOutput("found perl-2");
    assertThat(docker.containersOf(Docker.SERVER)).isEqualTo(containers);

    product.file("models/gate", "");
    assertThat(
            requests.stream()
                .map(id -> gateway.get("/v1/apps/perl/requests/" + id + "/response").body()))
        .containsExactlyInAnyOrder(
            "perl-1 hello from-the-image user=4321 42 read-only token=s3cr3t-value",
            "perl-2 hello from-the-image user=4321 42 read-only token=s3cr3t-value");
    AppView rest = await("perl", view -> view.getRunners().isEmpty());
    assertThat(docker.containersOf(Docker.SERVER)).isEmpty();
    assertThat(rest.getTotals().getStarts()).isEqualTo(2);
    assertThat(rest.getLastFailure()).isNull();
  }

  @Test
  @Order(2)
  void killedContainerIsReportedAndRemoved() {
    deploy("victim", Docker.SERVER, "min_runners = 1");
    await("victim", view -> view.getLoad().getReady() == 1);
    String container = docker.containersOf(Docker.SERVER).get(0);
    assertThat(docker.run("inspect", "--format={{json .HostConfig.LogConfig}}", container))
        .singleElement()
        .matches(log -> !log.contains("json-file") || log.contains("max-size"), "is bounded");
    docker.run("kill", container);

    var failure = await("victim", view -> view.getLastFailure() != null).getLastFailure();
    assertThat(failure.getExitCode()).isEqualTo(137);
    assertThat(failure.getLogTail()).contains("starting with [secret]");
    assertThat(docker.containersOf(Docker.SERVER)).doesNotContain(container);
  }

  @Test
  @Order(3)
  void imageThatCannotBePulledFailsTheStartWithDockersWords() throws IOException {
    HttpServer registry =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    registry.createContext(
        "/",
        exchange -> {
          exchange.sendResponseHeaders(
              exchange.getRequestURI().getPath().equals("/v2/") ? 200 : 404, -1);
          exchange.close();
        });
    registry.start();
    try {
      String image = "127.0.0.1:" + registry.getAddress().getPort() + "/absent";
      deploy("absent", image, "min_runners = 1");

      assertThat(
              await("absent", view -> view.getLastFailure() != null).getLastFailure().getMessage())
          .contains("pulling " + image + ":latest failed");
    } finally {
      registry.stop(0);
    }
  }

  /** The two steps of a runner's pod, which no kubelet is here to run. */
  @Test
  @Order(4)
  void imageIsNotRootAndInstallsAWorkerThatRunsWhereThereIsNoJava() {
    assertThat(docker.run("inspect", "--format={{.Config.User}}", Docker.STOKER))
        .containsExactly("10001:10001");
    String volume = "worker-" + Docker.TAG;
    docker.run(
        "run",
        "--network=none",
        "--volume=" + volume + ":/var/lib/stoker",
        Docker.STOKER,
        "provisioner",
        "--install-worker",
        "/var/lib/stoker");

    List<String> worker = WorkerRuntime.command();
    List<String> args =
        new ArrayList<>(
            List.of(
                "run",
                "--rm",
                "--network=none",
                "--volume=" + volume + ":/.stoker:ro",
                "--entrypoint=" + worker.get(0),
                Docker.SERVER));
    args.addAll(worker.subList(1, worker.size()));
    Child unconfigured = docker.start(args.toArray(String[]::new));
    assertThat(unconfigured.awaitExit()).isEqualTo(2);
    assertThat(unconfigured.err()).contains("STOKER_APP is not set");
  }

  private static Child role(String name, List<String> options, String... command) {
    List<String> args =
        new ArrayList<>(List.of("run", "--name=" + name + "-" + Docker.TAG, "--network=host"));
    args.addAll(
        List.of(
            "--cap-drop=ALL",
            "--security-opt=no-new-privileges",
            "--env=STOKER_BOOTSTRAP",
            "--env=STOKER_JAVA_OPTS"));
    args.addAll(options);
    args.add(Docker.STOKER);
    args.addAll(List.of(command));
    return docker.start(args.toArray(String[]::new));
  }

  private static void deploy(String app, String image, String scaling) {
    String toml =
        """
        [runner]
        image = "%s"
        secrets = { TOKEN = "token" }
        volumes = { models = "/models" }
        [scaling]
        %s
        """;
    product.succeed(
        "deploy",
        product
            .file(app + ".toml", "name = '" + app + "'\n" + toml.formatted(image, scaling))
            .toString());
    eventually("the gateway's view")
        .until(() -> gateway.get("/v1/apps/" + app).statusCode() == 200);
  }

  private static String submit(String app) {
    return Http.json(gateway.post("/v1/apps/" + app + "/submit/gate", "").body())
        .get("request_id")
        .asText();
  }

  private static AppView await(String app, Predicate<AppView> test) {
    return eventually(app)
        .until(() -> views.get(app).orElse(null), view -> view != null && test.test(view));
  }
}
