package dev.stoker.cli.provisioner;

import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Load;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.avro.StopReason;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Publisher;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.*;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.*;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * One app's life on two hosts with three GPUs, all real processes. Each test goes on from the last.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ProvisionersIT {
  @RegisterExtension static final Product product = new Product(ProvisionersIT.class);

  private static final String SECRET = "hf_correct-horse-battery";
  private static final Journal journal = new Journal(product.directory().resolve("journal"));
  private static Role one;
  private static Role two;
  private static Http gateway;
  private static AppViews views;

  @BeforeAll
  static void start() {
    product.broker(Map.of());
    product.role("controller");
    product.file("secrets/hf", SECRET + "\n");
    product.setEnv("STOKER_SECRET_UNUSED", "not for this app");
    one = provisioner("one", "[0, 1]");
    two = provisioner("two", "[2]");
    gateway = product.role("gateway").awaitHealthy().http();
    one.awaitHealthy();
    two.awaitHealthy();
    views = AppViews.follow(product.cluster(), view -> {});

    // The server prints its secret, but answers only with its length: answers are in the log.
    String server = TestServer.toml("--journal=" + journal.directory(), "--spawn-children");
    String app =
        """
        name = "sdxl"
        [runner]
        command = ["sh", "-c", 'echo "my token is $HF_TOKEN"; HF_TOKEN=${#HF_TOKEN} exec "$@"', "sh", %s
        gpus = 1
        secrets = { HF_TOKEN = "hf" }
        [scaling]
        min_runners = 4
        max_runners = 4
        balancing = "round_robin"
        """;
    product.succeed(
        "deploy", product.file("app.toml", app.formatted(server.substring(1))).toString());
  }

  @AfterAll
  static void stop() {
    views.close();
  }

  @Test
  @Order(1)
  void eachStartIsTakenOnceAndNoGpuTwice() {
    AppView view =
        await(
            v -> v.getLoad().getReady() == 3 && v.getObstacles().toString().contains("GPUs free"));

    assertThat(view.getLoad().getPending()).isEqualTo(1);
    assertThat(journal.entries("launched"))
        .extracting(Journal.Entry::runner)
        .hasSize(3)
        .doesNotHaveDuplicates();
    List<JsonNode> environments = List.of(environment(), environment(), environment());
    assertThat(environments)
        .extracting(env -> env.get("CUDA_VISIBLE_DEVICES").asText())
        .containsExactlyInAnyOrder("0", "1", "2");
    assertThat(environments)
        .extracting(env -> env.get("HF_TOKEN").asInt())
        .containsOnly(SECRET.length());
    assertThat(environments)
        .allSatisfy(env -> assertThat(env.toString()).doesNotContain("not for this app"));
  }

  @Test
  @Order(2)
  void secondProvisionerWithTheSameStateOrIdIsRefused() {
    Child sameId = product.start("provisioner", "--id=one", "--state=elsewhere");
    Child sameState = product.start("provisioner", "--id=three", "--state=one");

    assertThat(sameState.awaitExit()).isEqualTo(1);
    assertThat(sameState.err())
        .isEqualTo(
            "stoker: another provisioner is using one; give each its own --id and --state\n");
    assertThat(sameId.awaitExit()).isEqualTo(1);
    assertThat(sameId.err())
        .isEqualTo(
            "stoker: a provisioner with the id one is running on one; give each its own --id\n");
  }

  @Test
  @Order(2)
  void anotherBackendIsRefusedWhileRunnersOfTheFirstRemain() {
    String nowhere = "unix://" + product.directory().resolve("absent.sock");
    product.file("docker.toml", "backend = 'docker'\ndocker.host = '" + nowhere + "'");
    two.process().stop();
    var refusal = product.run("provisioner", "--host=two", "--state=two", "--machines=docker.toml");
    two.process().restart();
    two.awaitHealthy();

    assertThat(refusal.status()).isEqualTo(1);
    assertThat(refusal.err()).contains("runners of the backend process", "stoker drain two");
  }

  @Test
  @Order(2)
  void noViewShowsArgumentsOrWhatStandsForASecret() {
    for (String shown :
        List.of(
            product.succeed("status", "--json"),
            product.succeed("explain", "sdxl", "--json"),
            gateway.get("/v1/apps").body())) {
      assertThat(shown).contains("HF_TOKEN").doesNotContain("--spawn-children", "\"hf\"");
    }
  }

  @Test
  @Order(3)
  void afterKillsLiveRunnersAreAdoptedAndOrphansRemoved() {
    List<String> runners = readyOn("one");
    String orphan = runners.get(0);
    String survivor = runners.get(1);
    List<ProcessHandle> orphaned = processes(orphan);
    one.process().kill();
    orphaned.get(0).parent().orElseThrow().destroyForcibly();
    assertThat(orphaned).hasSize(3).allMatch(ProvisionersIT::isRunning);

    one.process().restart();
    await(v -> v.getLoad().getReady() == 3 && !readyOn("one").contains(orphan));

    assertThat(orphaned).noneMatch(ProvisionersIT::isRunning);
    assertThat(readyOn("one")).contains(survivor);
    assertThat(journal.entries("launched"))
        .extracting(Journal.Entry::runner)
        .hasSize(4)
        .doesNotHaveDuplicates();
    assertThat(List.of(environment(), environment(), environment()))
        .extracting(env -> env.get("CUDA_VISIBLE_DEVICES").asText())
        .containsExactlyInAnyOrder("0", "1", "2");
  }

  @Test
  @Order(4)
  void drainedHostFinishesItsRequestAndStaysClosedUntilUndoneEvenWhileItIsDown() {
    String runner = readyOn("two").get(0);
    List<String> requests = List.of(submit("drain"), submit("drain"), submit("drain"));
    await(v -> v.getLoad().getRunning() == 3);

    assertThat(product.succeed("drain", "two"))
        .isEqualTo("two is closed to new runners; draining " + runner + "\n");
    await(v -> v.getLoad().getDraining() == 1);
    assertThat(processes(runner)).hasSize(3);
    journal.open("drain");
    for (String request : requests) {
      assertThat(gateway.get("/v1/apps/sdxl/requests/" + request + "/response").statusCode())
          .isEqualTo(200);
    }
    product.succeed("drain", "two", "--wait=100s");
    assertThat(processes(runner)).isEmpty();
    assertThat(await(v -> true).getTotals().getRetries()).isZero();

    two.process().stop();
    assertThat(product.run("drain", "two", "--undo").err())
        .contains("the hosts are one. For a host that is down, add --host");
    product.succeed("drain", "two", "--undo", "--host");
    two.process().restart();
    await(v -> readyOn("two").size() == 1);
  }

  @Test
  @Order(5)
  void requestOnAPreemptedRunnerIsRetriedElsewhere() {
    String request = submit("preempt");
    eventually("the request").until(() -> !journal.entries("begin", "preempt").isEmpty());
    String runner = journal.entries("begin", "preempt").get(0).runner();

    product.succeed("drain", runner, "--preempt-in=4s");
    await(v -> v.getRunners().stream().anyMatch(r -> r.getStopReason() == StopReason.PREEMPTION));
    eventually("a second attempt").until(() -> journal.entries("begin", "preempt").size() == 2);
    journal.open("preempt");

    var response = gateway.get("/v1/apps/sdxl/requests/" + request + "/response");
    assertThat(response.statusCode()).isEqualTo(200);
    assertThat(response.headers().firstValue("x-runner").orElseThrow()).isNotEqualTo(runner);
  }

  @Test
  @Order(6)
  void runnerWhoseProvisionerIsGoneCountsUntilTheOperatorSaysItIsLost() {
    await(v -> v.getLoad().getReady() == 3);
    String runner = readyOn("two").get(0);
    two.process().stop();
    product.succeed("delete", "sdxl");
    await(v -> v.getRunners().size() == 1);

    assertThat(product.succeed("drain", "two", "--lost")).isEqualTo("forgotten " + runner + "\n");
    await(v -> v.getRunners().isEmpty());
    eventually("the end of every server")
        .until(
            () ->
                journal.entries("launched").stream()
                    .allMatch(e -> processes(e.runner()).isEmpty()));
  }

  @Test
  @Order(7)
  void secretIsInNoTopic() {
    Map<String, StringBuilder> topics = everyTopic();
    assertThat(topics.get("stoker.logs")).contains("my token is [secret]");
    assertThat(topics)
        .allSatisfy((topic, bytes) -> assertThat(bytes.indexOf(SECRET)).as(topic).isNegative());
  }

  @Test
  @Order(8)
  void hostIsNotCalledEmptyWhileAnAppHasRunnersThatItsViewLeavesOut() {
    AppView vast =
        AppView.newBuilder(await(v -> true))
            .setApp("vast")
            .setLoad(new Load(0, 0, 0, 0, 1_001, 0))
            .build();
    try (Publisher kafka = Publisher.open(product.cluster(), "test", Topic.APPS)) {
      kafka.send(Topic.APPS, vast).join();
      await(v -> views.get("vast").isPresent());
      var unsure = product.run("drain", "one", "--wait=5s");
      assertThat(unsure.status()).isEqualTo(1);
      assertThat(unsure.err()).contains("vast has more runners than its status lists");

      vast.setLoad(new Load(0, 0, 1_001, 0, 0, 0));
      kafka.send(Topic.APPS, vast).join();
      product.succeed("drain", "one", "--wait=100s");
    }
  }

  @Test
  @Order(9)
  void temporaryStateOfAKilledControllerIsRemovedByTheNext() throws IOException {
    List<Path> inUse = temporaryFiles();
    product.role("controller").awaitHealthy().process().kill();
    List<Path> both = temporaryFiles();
    assertThat(both).hasSize(inUse.size() + 1);

    product.role("controller").awaitHealthy();

    assertThat(temporaryFiles()).hasSameSizeAs(both).containsAll(inUse).isNotEqualTo(both);
  }

  private static List<Path> temporaryFiles() throws IOException {
    try (Stream<Path> files = Files.list(product.directory())) {
      return files
          .filter(file -> file.toString().matches(".*/(stoker-\\d+|librocksdb.*)"))
          .sorted()
          .toList();
    }
  }

  private static Role provisioner(String name, String gpus) {
    product.file(name + ".toml", "[[machine]]\ntype = 'H100'\ngpus = " + gpus);
    return product.role(
        "provisioner",
        "--host=" + name,
        "--state=" + name,
        "--machines=" + name + ".toml",
        "--secrets=secrets");
  }

  private static JsonNode environment() {
    return Http.json(gateway.get("/v1/apps/sdxl/run/env").body());
  }

  private static String submit(String gate) {
    String body = "{\"test\": \"gate=%s&tag=%s\"}".formatted(gate, gate);
    return Http.json(gateway.post("/v1/apps/sdxl/submit", body).body()).get("request_id").asText();
  }

  private static AppView await(Predicate<AppView> test) {
    return eventually("the app")
        .until(() -> views.get("sdxl").orElse(null), view -> view != null && test.test(view));
  }

  private static List<String> readyOn(String host) {
    return views.get("sdxl").orElseThrow().getRunners().stream()
        .filter(
            runner ->
                runner.getPhase() == RunnerPhase.READY
                    && runner.getPlacement().getHost().equals(host))
        .map(RunnerView::getId)
        .toList();
  }

  /** What is running of a runner's server, then of its two children. */
  private static List<ProcessHandle> processes(String runner) {
    return journal.entries().stream()
        .filter(entry -> entry.runner().equals(runner) && entry.what().matches("launched|child"))
        .map(entry -> entry.what().equals("child") ? Long.parseLong(entry.detail()) : entry.pid())
        .flatMap(pid -> ProcessHandle.of(pid).stream())
        .filter(ProvisionersIT::isRunning)
        .toList();
  }

  private static boolean isRunning(ProcessHandle process) {
    return process.isAlive() && process.info().command().isPresent();
  }

  private static Map<String, StringBuilder> everyTopic() {
    Map<String, StringBuilder> contents = new TreeMap<>();
    try (var consumer = product.cluster().consumer("test", Map.of())) {
      List<TopicPartition> partitions =
          consumer.listTopics().values().stream()
              .flatMap(List::stream)
              .map(p -> new TopicPartition(p.topic(), p.partition()))
              .toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      while (partitions.stream()
          .anyMatch(partition -> consumer.position(partition) < ends.get(partition))) {
        for (var record : consumer.poll(Duration.ofMillis(100))) {
          byte[] value = Objects.requireNonNullElse(record.value(), new byte[0]);
          contents
              .computeIfAbsent(record.topic(), topic -> new StringBuilder())
              .append(new String(value, ISO_8859_1));
        }
      }
    }
    return contents;
  }
}
