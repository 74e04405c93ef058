package dev.stoker.cli.insight;

import static dev.stoker.cli.harness.Product.eventually;
import static dev.stoker.cli.insight.Installation.ADMIN_KEY;
import static dev.stoker.cli.insight.Installation.bearer;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Command;
import dev.stoker.avro.CordonHost;
import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.Event;
import dev.stoker.avro.ExportEntry;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.Step;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Outcome;
import dev.stoker.schemas.Topic;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.specific.SpecificDatumReader;
import org.apache.avro.specific.SpecificDatumWriter;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestClassOrder;

/**
 * One live run, with crashes, a rollout and a controller's death, and every question put to its
 * log.
 */
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class LogIT {
  private static final String SCALING = "max_runners = 2\nkeep_alive = 2";

  // Not an extension, which would end it after the first nested class.
  private static final Product product = new Product(LogIT.class);

  private static Installation stoker;
  private static final List<String> requests = new ArrayList<>();
  private static String crashed;
  private static AppView busy;
  private static AppView end;
  private static Outcome replayWithoutController;

  @BeforeAll
  static void run() throws Exception {
    stoker = new Installation(product);
    stoker.deploy("model", "private-one", SCALING);
    stoker.deploy("other", "", "");
    submit(8);
    busy = stoker.await("model", "work", view -> view.getTotals().getCompleted() > 0);
    crashed = stoker.submit("model", "crash=once");
    requests.add(crashed);
    stoker.await("model", "a retry", view -> view.getTotals().getCompleted() == requests.size());
    writeWhatTheControllerIgnores();

    submit(10);
    stoker.await("model", "more work", view -> view.getLoad().getRunning() > 0);
    stoker.provisioner.process().descendants().stream()
        .filter(each -> each.info().commandLine().orElse("").contains("TestServer"))
        .findFirst()
        .orElseThrow()
        .destroyForcibly();
    stoker.deploy("model", "private-two", SCALING);
    submit(6);
    stoker.controller.process().kill();
    submit(4);
    replayWithoutController = stoker.run("replay", "model", "--json");
    stoker.controller.process().restart();
    end = stoker.awaitRest("model", requests.size());
  }

  @AfterAll
  static void stop() {
    try (product) {
      stoker.close();
    }
  }

  private static void submit(int count) {
    for (int i = 0; i < count; i++) {
      requests.add(stoker.submit("model", "sleep=" + (200 + 100 * (i % 4))));
    }
  }

  /** Garbage, another app's event under this app's key, and an operator's command. */
  private static void writeWhatTheControllerIgnores() throws Exception {
    var cluster = product.cluster();
    byte[] misplaced =
        cluster.format(Topic.EVENTS).encode(new Event("other", new Deleted("misplaced")));
    try (var producer =
        new KafkaProducer<>(
            cluster.clientConfig("test"), new ByteArraySerializer(), new ByteArraySerializer())) {
      for (byte[] value : List.of("garbage".getBytes(UTF_8), misplaced)) {
        producer
            .send(new ProducerRecord<>(cluster.name(Topic.EVENTS), "model".getBytes(UTF_8), value))
            .get();
      }
      byte[] cordon =
          cluster
              .format(Topic.COMMANDS)
              .encode(
                  new Command(
                      "model",
                      -1L,
                      0L,
                      new CordonHost("elsewhere", true, DrainCause.MAINTENANCE, null)));
      producer
          .send(new ProducerRecord<>(cluster.name(Topic.COMMANDS), "model".getBytes(UTF_8), cordon))
          .get();
    }
  }

  private static String file(String name) {
    return product.directory().resolve(name).toString();
  }

  @Test
  void theRunReplaysWithNoDifference() {
    assertThat(end.getTotals().getRetries()).isPositive();
    assertThat(end)
        .returns(2, AppView::getRevision)
        .returns(RolloutPhase.DONE, AppView::getRollout);

    JsonNode report = Http.json(product.succeed("replay", "model", "--json"));
    assertThat(report.path("differences").asInt(-1)).isZero();
    assertThat(report.path("decisions").asLong())
        .isEqualTo(stoker.succeed("decisions", "model").lines().count());
    assertThat(report.path("results").asInt()).isGreaterThan(2 * requests.size());
    assertThat(report.path("unchecked").asInt(-1)).isZero();
  }

  @Test
  void eventsThatNoControllerHasCommittedAreNoDifference() {
    assertThat(replayWithoutController.status()).as(replayWithoutController.toString()).isZero();
  }

  @Test
  void replayLeavesNoTraceInTheCluster() throws Exception {
    try (Admin admin = product.cluster().admin()) {
      List<Object> before = footprint(admin);

      stoker.succeed("replay", "model");
      assertThat(stoker.run("replay", "model", "--prefix=typo").err())
          .contains("no topic typo.events");
      assertThat(stoker.run("replay", "nothing").err()).contains("no app nothing");
      assertThat(footprint(admin)).isEqualTo(before);
    }
  }

  private static List<Object> footprint(Admin admin) throws Exception {
    var log = new TopicPartition(product.cluster().name(Topic.EVENTS), 0);
    return List.of(
        admin.listTopics().names().get(),
        admin.listGroups().all().get().stream().map(GroupListing::groupId).sorted().toList(),
        admin.listOffsets(Map.of(log, OffsetSpec.latest())).partitionResult(log).get().offset());
  }

  @Test
  void anExportHoldsNoSecretAndReplaysToTheSameReport() throws Exception {
    String from = "--from=" + busy.getTime();
    String to = "--to=" + end.getTime();
    stoker.succeed("export", "model", from, to, "-o", file("span.avro"));

    var contents = new StringBuilder();
    try (var reader =
        new DataFileReader<>(Path.of(file("span.avro")).toFile(), new GenericDatumReader<>())) {
      reader.forEach(contents::append);
    }
    assertThat(contents).contains("TOKEN").doesNotContain("private-", "sleep=");
    assertThat(stoker.json("replay", "--file", file("span.avro")))
        .isEqualTo(stoker.json("replay", "model", from, to));
  }

  @Test
  void oneAlteredEventIsDetected() throws Exception {
    stoker.succeed("export", "model", "-o", file("whole.avro"));
    try (var reader =
            new DataFileReader<>(
                Path.of(file("whole.avro")).toFile(),
                new SpecificDatumReader<>(ExportEntry.class));
        var writer = new DataFileWriter<>(new SpecificDatumWriter<>(ExportEntry.class))) {
      writer.create(ExportEntry.getClassSchema(), Path.of(file("altered.avro")).toFile());
      boolean altered = false;
      for (ExportEntry entry : reader) {
        if (!altered
            && entry.getItem() instanceof Step step
            && step.getEvent().getBody() instanceof Deployed deployed) {
          deployed.getConfig().getScaling().setMaxRunners(3);
          altered = true;
        }
        writer.append(entry);
      }
    }

    Outcome outcome = product.run("replay", "--file", "altered.avro");
    assertThat(outcome.status()).isEqualTo(1);
    assertThat(outcome.out())
        .contains(
            "The first differing decision",
            "workings.max_runners",
            "The events up to it",
            "RequestSubmitted");
  }

  @Test
  void whatIfWithUnchangedSettingsIsWithinFivePercent() {
    // An app of its own: the other run has a controller's outage, which what-if does not simulate.
    stoker.deploy("steady", "", SCALING);
    for (int burst = 1; burst <= 2; burst++) {
      for (int i = 0; i < 10; i++) {
        stoker.submit("steady", "sleep=" + (300 + 50 * i));
      }
      stoker.awaitRest("steady", 10L * burst);
    }

    JsonNode report = stoker.json("what-if", "steady");
    double billed = stoker.json("usage", "steady").at("/apps/0/runner_seconds").asDouble();

    assertThat(report.at("/actual/runner_seconds").asDouble()).isEqualTo(billed);
    assertThat(report.at("/alternative/runner_seconds").asDouble())
        .as(report.toString())
        .isCloseTo(billed, withinPercentage(5));
  }

  @Test
  void aTraceOfTheRunSimulates() {
    stoker.succeed("export", "model", "-o", file("trace.csv"));

    JsonNode simulated = stoker.json("simulate", file("model.toml"), "--trace", file("trace.csv"));
    assertThat(simulated.path("completed").asInt()).isEqualTo(requests.size());
  }

  @Test
  void explainFindsARequestByItsIdAlone() {
    assertThat(stoker.succeed("explain", "--request", requests.get(0)))
        .contains("cold start", "answered 200", "maximum held the app at 2 runners");
    assertThat(stoker.succeed("explain", "--request", crashed))
        .contains("attempt 1 on model-", "attempt 2 on model-");
  }

  @Test
  void theStateAtAMomentIsTheOneThatTheControllerPublished() {
    JsonNode moment = stoker.json("replay", "model", "--at", String.valueOf(end.getTime()));

    assertThat(moment.at("/view/totals")).isEqualTo(stoker.json("status", "model").path("totals"));
    assertThat(moment.toString()).doesNotContain("private-");
    assertThat(stoker.succeed("explain", "model", "--at", String.valueOf(busy.getTime())))
        .contains("2 wanted");
  }

  @Test
  void theAlertRulesAndTheManualNameOnlyMetricsThatAreServed() throws Exception {
    assertThat(AlertRules.selectors()).hasSizeGreaterThan(15);
    eventually("the metrics")
        .untilAsserted(
            () -> {
              String scrape =
                  stoker.controller.http().get("/metrics").body()
                      + stoker.provisioner.http().get("/metrics").body()
                      + stoker.gateway.http().get("/metrics", bearer(ADMIN_KEY)).body();
              assertThat(
                      AlertRules.selectors().stream()
                          .filter(each -> !AlertRules.isServed(each, scrape))
                          .map(MatchResult::group))
                  .isEmpty();
            });
  }

  @Nested
  @Order(1)
  class InABrowser extends DashboardCases {
    InABrowser() {
      super(product, stoker);
    }
  }

  @Nested
  @Order(2)
  class AfterRetention {
    @Test
    void replayBeginsAtASnapshot() throws Exception {
      long whole = stoker.json("replay", "model").path("events").asLong();
      // That event goes too, since a snapshot of the last one removed still joins the log.
      removeBefore(Topic.EVENTS, busy.getTime() + 1);
      removeBefore(Topic.RESULTS, end.getTime());

      JsonNode report = stoker.json("replay", "model");
      assertThat(report.path("events").asLong()).isBetween(20L, whole - 10);
      assertThat(report.path("from").asLong()).isGreaterThanOrEqualTo(busy.getTime());
      assertThat(report.path("assignments").asInt()).isPositive();
      assertThat(report.path("unchecked").asInt()).isPositive();
      assertThat(stoker.run("replay", "model", "--from=1h").err()).contains("reaches back only to");
      assertThat(stoker.run("explain", "model", "--at=1h").err())
          .contains("what is kept of the log of model begins at");
      assertThat(stoker.json("usage").at("/apps").findValuesAsText("app"))
          .contains("model", "other");
      // Its one event is gone, but nothing of it followed its snapshot.
      assertThat(stoker.succeed("explain", "other", "--at=now")).contains("0 wanted");
    }

    /** Does what retention does: moves the partition's start. */
    private void removeBefore(Topic<?> topic, long time) throws Exception {
      var partition = new TopicPartition(product.cluster().name(topic), 0);
      try (Admin admin = product.cluster().admin()) {
        long offset =
            admin
                .listOffsets(Map.of(partition, OffsetSpec.forTimestamp(time)))
                .partitionResult(partition)
                .get()
                .offset();
        admin.deleteRecords(Map.of(partition, RecordsToDelete.beforeOffset(offset))).all().get();
      }
    }
  }
}
