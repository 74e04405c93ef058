package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.DeadLetter;
import dev.stoker.cli.faults.Traffic.Sent;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.kafka.RegistryStub;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * One fault after another, on one installation whose roles are separate processes with small heaps.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RoleFaultsIT {
  @RegisterExtension static final Product product = new Product(RoleFaultsIT.class);

  /** Its requests wait through every fault, so their bodies come from restored stores. */
  private static final String PAUSED = "paused";

  /** Even the short one outlasts a runner's lease of 15 s. */
  private static final Duration OUTAGE = Duration.ofSeconds(Drill.FULL ? 60 : 16);

  private static RegistryStub registry;
  private static Child broker;
  private static Controllers controllers;
  private static Role gateway;
  private static Role provisioner;
  private static Drill drill;

  @BeforeAll
  static void start() throws IOException {
    product.setEnv("STOKER_JAVA_OPTS", "-Xmx128m -XX:TieredStopAtLevel=1 -Djava.io.tmpdir=.");
    registry = new RegistryStub();
    product.setEnv(Cluster.SCHEMA_REGISTRY, registry.url());
    product.setEnv("STOKER_SCHEMA_REGISTRY_AUTH", RegistryStub.CREDENTIALS);
    broker = product.broker(Map.of());
    controllers = new Controllers(product, 2, 1);
    gateway = product.role("gateway", "--state=gateway");
    provisioner = product.role("provisioner").awaitHealthy();
    controllers.awaitActive();
    drill = new Drill(product, gateway.awaitHealthy());
    drill.deploy(PAUSED, 0);
    IntStream.range(0, 20)
        .mapToObj(i -> drill.traffic.submit(PAUSED, ""))
        .toList()
        .forEach(sent -> sent.join());
  }

  @AfterAll
  static void stop() {
    if (drill != null) {
      drill.close();
    }
    registry.close();
  }

  static IntStream trials() {
    return IntStream.rangeClosed(1, Drill.FULL ? 5 : 1);
  }

  @Order(1)
  @ParameterizedTest
  @MethodSource("trials")
  void theActiveControllerIsKilled() {
    Role active = controllers.awaitActive();
    drill.survive("kill -9 of the active controller", active.process()::kill);
    controllers.restart(active);
  }

  @Order(2)
  @ParameterizedTest
  @MethodSource("trials")
  void theActiveControllerIsStopped() {
    Role active = controllers.awaitActive();
    drill.survive("SIGTERM to the active controller", active.process()::stop);
    controllers.restart(active);
  }

  @Order(3)
  @ParameterizedTest
  @MethodSource("trials")
  void theActiveControllerFreezesPastItsSessionAndReturns() {
    Role frozen = controllers.awaitActive();
    drill.survive("SIGSTOP to the active controller", () -> frozen.process().signal("STOP"));
    drill.survive(
        "its return",
        () -> {
          frozen.process().signal("CONT");
          controllers.awaitActive();
        });
  }

  @Order(4)
  @Test
  void garbageArrivesOnEveryTopic() throws Exception {
    Cluster cluster = product.cluster();
    List<String> keys = List.of(Drill.APP, Drill.APP + "-1", "", "../\0");
    List<DeadLetter> letters = new ArrayList<>();
    int toBeRefused = 0;
    for (Topic<?> topic : Topic.ALL) {
      int written = Garbage.write(cluster, topic, keys);
      toBeRefused += topic == Topic.EVENTS || topic == Topic.REQUESTS ? written : 0;
    }
    try (var tail = Tail.of(cluster, Topic.DEAD_LETTERS).open()) {
      int expected = toBeRefused;
      eventually("a dead letter for each bad request and event")
          .untilAsserted(
              () -> {
                tail.poll(Duration.ofMillis(200)).forEach(entry -> letters.add(entry.value()));
                assertThat(letters.stream().distinct()).hasSize(expected);
              });
    }
    drill.awaitDispatch();
    drill.check();
    controllers.assertNoEngineFailed();
  }

  @Order(5)
  @Test
  void oversizedAndDeepCallsAreRefused() throws IOException {
    Http http = gateway.http();
    String submit = "/v1/apps/" + Drill.APP + "/submit";
    String endless = "Transfer-Encoding: chunked";
    String deep = "{\"messages\": " + "[".repeat(5_000_000);

    assertThat(Oversized.answer(http, submit, "Content-Length: 9000000000", 0)).contains(" 413 ");
    assertThat(Oversized.answer(http, submit, endless, 256)).contains(" 413 ");
    assertThat(Oversized.answer(http, "/v1/chat/completions", endless, 256)).contains(" 413 ");
    assertThat(Oversized.answer(http, submit + "/x".repeat(5_000), "A: b", 0)).contains(" 414 ");
    assertThat(Oversized.answer(http, submit, "A: " + "b".repeat(17_000), 0)).contains(" 431 ");
    assertThat(http.post("/v1/chat/completions", deep).statusCode()).isEqualTo(400);
    drill.awaitDispatch();
    drill.check();
  }

  @Order(6)
  @Test
  void everyStateDirectoryIsDeletedInUseAndThenEveryControllerIsKilled() throws IOException {
    for (Role controller : controllers.all) {
      Utils.delete(controllers.data(controller).toFile());
    }
    drill.awaitDispatch();
    drill.check();
    drill.survive(
        "kill -9 of both controllers, restarted without their state",
        () -> {
          controllers.all.forEach(each -> each.process().kill());
          controllers.all.forEach(each -> each.process().restart());
        });
    controllers.awaitActive();
  }

  @Order(7)
  @Test
  void theGatewayIsKilled() {
    drill.survive(
        "kill -9 and restart of the only gateway",
        () -> {
          gateway.process().kill();
          gateway.process().restart();
        });
    gateway.awaitHealthy();
  }

  @Order(8)
  @Test
  void theProvisionerIsKilled() {
    long from = System.currentTimeMillis();
    drill.survive("kill -9 of the provisioner", provisioner.process()::kill);
    provisioner.process().restart();
    provisioner.awaitHealthy();
    Drill.report("kill -9 of the provisioner, until it is back", System.currentTimeMillis() - from);
    drill.check();
  }

  /** The runner is one that the provisioner adopted, and its successor starts with no registry. */
  @Order(9)
  @Test
  void aWorkerIsKilledWhileTheRegistryIsDown() {
    registry.setDown(true);
    Sent held = drill.traffic.submit(Drill.APP, "gate=worker").join();
    Journal.Entry first = awaitRun(held, 1);
    assertThat(drill.isRunning(first.pid())).isTrue();
    drill.promise.killed(first.runner());

    long from = System.currentTimeMillis();
    ProcessHandle.of(first.pid()).flatMap(ProcessHandle::parent).orElseThrow().destroyForcibly();
    Drill.report(
        "kill -9 of a worker, until its request runs again", awaitRun(held, 2).time() - from);

    drill.journal.open("worker");
    eventually("the end of its server").until(() -> !drill.isRunning(first.pid()));
    eventually("its successor").until(() -> drill.journal.entries("listening").size() == 3);
    drill.awaitRunners();
    drill.check();
    registry.setDown(false);
  }

  private static Journal.Entry awaitRun(Sent request, int run) {
    return eventually("run " + run + " of " + request)
        .until(() -> drill.journal.entries("begin", request.tag()), runs -> runs.size() >= run)
        .get(run - 1);
  }

  @Order(10)
  @Test
  void theBrokerIsDownForLongerThanALease() throws InterruptedException {
    Sent held = drill.traffic.submit(Drill.APP, "gate=broker").join();
    awaitRun(held, 1);
    broker.kill();
    drill.journal.open("broker");
    Thread.sleep(OUTAGE.toMillis());
    Product.awaitBroker(broker.restart());
    drill.survive("the broker's return after " + OUTAGE.toSeconds() + " s", () -> {});
  }

  @Order(11)
  @Test
  void inTheEndNothingIsLostOrLeftAndTheLogReplays() {
    drill.deploy(PAUSED, 1);
    drill.finish(provisioner.process(), Drill.APP, PAUSED);
    controllers.assertNoEngineFailed();
  }
}
