package dev.stoker.cli.runners;

import static dev.stoker.avro.AttemptOutcome.ANSWERED;
import static dev.stoker.avro.AttemptOutcome.CUT_OFF;
import static dev.stoker.avro.AttemptOutcome.DECLINED;
import static dev.stoker.avro.AttemptOutcome.SERVER_FAILED;
import static dev.stoker.cli.runners.DrivenWorker.post;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.worker.WorkerSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** How a worker starts and ends, with real processes and signals. */
class WorkerLifeIT {
  @RegisterExtension static final Product product = new Product(WorkerLifeIT.class);

  private static WorkerRig rig;

  @BeforeAll
  static void start() {
    rig = WorkerRig.start(product);
  }

  @AfterAll
  static void stop() {
    rig.close();
  }

  @Test
  void sigtermReachesTheServerThenWorkIsDeclinedThenRequestsFinishThenItTearsDown() {
    try (var worker = rig.worker("order").ready("--spawn-children")) {
      worker.hold("running", RequestKind.CALL, "");

      worker.process.signal("TERM");
      worker.awaitPhase(WorkerPhase.STOPPING).awaitJournal("sigterm", "");
      assertThat(worker.call("late", post("/")).getOutcome()).isEqualTo(DECLINED);
      assertThat(worker.survivors()).as("the server and its two helpers").hasSize(3);
      worker.journal.open("running");

      assertThat(worker.outcome("running").getOutcome()).isEqualTo(ANSWERED);
      assertThat(worker.process.awaitExit()).isZero();
      assertThat(worker.journal.entries())
          .map(Journal.Entry::what)
          .endsWith("listening", "begin", "sigterm", "end", "teardown");
      assertThat(worker.survivors()).isEmpty();
    }
  }

  @Test
  void serverThatIgnoresSigtermIsKilledWithItsWholeTreeWhenGraceEnds() {
    try (var worker = rig.worker("stubborn").ready("--ignore-sigterm", "--spawn-children")) {
      worker.hold("endless", RequestKind.CALL, "deaf");
      long orderedAt = System.nanoTime();

      worker.shutDown(Duration.ofSeconds(1));

      assertThat(worker.outcome("endless").getOutcome()).isEqualTo(CUT_OFF);
      assertThat(Duration.ofNanos(System.nanoTime() - orderedAt))
          .isGreaterThan(Duration.ofSeconds(1));
      assertThat(worker.survivors()).isEmpty();
      assertThat(worker.process.awaitExit()).isZero();
      assertThat(worker.journal.entries("teardown")).isEmpty();
    }
  }

  @Test
  void serverBehindAWrapperIsMeasuredAndStillGetsItsSigterm() {
    try (var worker = rig.worker("wrapped")) {
      List<String> command = new ArrayList<>(List.of("sh", "-c", "\"$@\"; echo over", "wrapper"));
      command.addAll(worker.server());
      worker.launch(command, Map.of()).awaitPhase(WorkerPhase.READY);

      assertThat(worker.await(Heartbeat.class, beat -> beat.getPhase() == WorkerPhase.READY))
          .as("loading is not load")
          .returns(0L, Heartbeat::getCpuMillicores);

      worker.call("hog", post("/?hold=200"));
      worker.await(Heartbeat.class, beat -> beat.getMemoryBytes() > 200 << 20);
      worker.shutDown(Duration.ofMinutes(1));

      assertThat(worker.process.awaitExit()).isZero();
      assertThat(worker.journal.entries()).map(Journal.Entry::what).endsWith("sigterm", "teardown");
    }
  }

  @Test
  void crashFailsItsRequestAndIsReportedWithTheCodeAndLastLines() {
    try (var worker = rig.worker("crash").ready("--spawn-children")) {
      assertThat(worker.call("fatal", post("/?crash")).getOutcome()).isEqualTo(SERVER_FAILED);

      ServerExited exit = worker.await(ServerExited.class, any -> true);
      assertThat(exit.getExitCode()).isEqualTo(7);
      assertThat(exit.getLogTail()).endsWith("out of GPU memory");
      assertThat(worker.process.awaitExit()).isEqualTo(1);
      assertThat(worker.survivors()).isEmpty();
    }
  }

  @Test
  void programThatDoesNotExistIsNamed() {
    try (var worker = rig.worker("missing").launch(List.of("no-such-server"), Map.of())) {
      assertThat(worker.await(ServerExited.class, any -> true).getMessage())
          .isEqualTo("cannot run no-such-server: No such file or directory");
      assertThat(worker.process.awaitExit()).isEqualTo(1);
    }
  }

  @Test
  void readinessWaitsForTheHealthPathAndTheServerSeesNoCredentials() {
    try (var worker = rig.worker("probed")) {
      var variables =
          Map.of("STOKER_KAFKA_CONFIG", "ssl.key.password=for-kafka", "HF_TOKEN", "for-server");
      worker.launch(worker.server("--ready-gate=loaded", "--port=$PORT"), variables);
      Product.eventually("an open port")
          .until(() -> !worker.journal.entries("listening").isEmpty());
      assertThat(worker.laterHeartbeat().getPhase()).isEqualTo(WorkerPhase.STARTING);

      worker.journal.open("loaded");
      worker.awaitPhase(WorkerPhase.READY);
      var environment =
          UTF_8.decode(worker.call("env", post("/env?unhealthy")).getResponse().getBody());

      assertThat(environment.toString()).contains("for-server").doesNotContain("for-kafka");
      worker.awaitPhase(WorkerPhase.UNHEALTHY).shutDown(Duration.ofSeconds(1));
      assertThat(worker.await(ServerExited.class, any -> true).getMessage())
          .isEqualTo("it was unhealthy: GET /health failed: status 503");
    }
  }

  @Test
  void sidecarServesAServerThatItNeitherStartsNorStops() {
    try (var worker = rig.worker("sidecar")) {
      String port = "--port=" + Product.freePort();
      Child server = product.program("server", worker.server(port));
      worker.process =
          product.start("worker", "--app", worker.app, "--runner", worker.runner, port);
      worker.awaitPhase(WorkerPhase.READY).hold("endless", RequestKind.CALL, "");
      assertThat(worker.call("quick", post("/")).getOutcome()).isEqualTo(ANSWERED);

      worker.shutDown(Duration.ZERO);

      assertThat(worker.outcome("endless").getOutcome()).isEqualTo(CUT_OFF);
      assertThat(worker.process.awaitExit()).isZero();
      assertThat(server.handle().isAlive()).isTrue();
    }
  }

  @Test
  void outageLosesNoAnswerButEndsAWorkerWhosePatienceRunsOut() {
    try (var patient = rig.worker("patient").ready();
        var impatient = rig.worker("impatient")) {
      impatient.launch(impatient.server(), Map.of(WorkerSettings.KAFKA_TIMEOUT, "8000"));
      impatient.awaitJournal("launched", "");
      patient.hold("during", RequestKind.CALL, "size=1000000");

      rig.broker().kill();
      patient.journal.open("during");
      int status = impatient.process.awaitExit();
      Product.awaitBroker(rig.broker().restart());

      assertThat(status).isEqualTo(3);
      assertThat(impatient.survivors()).isEmpty();
      assertThat(patient.outcome("during").getResponse().getBodyRange().getSizeBytes())
          .isEqualTo(1_000_000);
      assertThat(patient.call("after", post("/")).getOutcome()).isEqualTo(ANSWERED);
    }
  }

  @Test
  void workerWithoutItsSettingsSaysWhichInOneLine() {
    Product.Outcome outcome = product.run("worker", "--app", "a", "--", "true");

    assertThat(outcome.status()).isEqualTo(1);
    assertThat(outcome.err()).hasLineCount(1).contains("STOKER_RUNNER is not set");
  }
}
