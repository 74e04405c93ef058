package dev.stoker.cli.kafka;

import static dev.stoker.cli.harness.Product.eventually;
import static dev.stoker.cli.kafka.KafkaRig.produce;
import static dev.stoker.cli.kafka.KafkaRig.readUntil;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.DeadLetter;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.harness.Bodies;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.StreamId;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import dev.stoker.streams.Controller;
import dev.stoker.streams.ControllerSettings;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A controller on a real broker, with the test in the place of workers and provisioners. */
class ControllerIT {
  private static EmbeddedBroker broker;

  private SimpleMeterRegistry meters;
  @TempDir Path state;

  @BeforeAll
  static void startBroker(@TempDir Path directory) {
    AvroCodec.trustGeneratedClasses();
    broker = EmbeddedBroker.start(directory, 0, Map.of());
  }

  @AfterAll
  static void stopBroker() {
    broker.close();
  }

  private Controller start(Cluster cluster, String directory) {
    var settings =
        new ControllerSettings(
            KafkaRig.LAYOUT,
            state.resolve(directory),
            1,
            ControllerSettings.DEFAULT_SNAPSHOT_INTERVAL,
            false);
    meters = new SimpleMeterRegistry();
    return Controller.start(cluster, settings, meters);
  }

  private static void append(Cluster cluster, String app, Object body) {
    try (EventLog log = EventLog.open(cluster, "test")) {
      log.append(new Event(app, body)).join();
    }
  }

  private static void deploy(Cluster cluster, String app, int maxRunners) {
    var config =
        AppConfig.newBuilder()
            .setRunner(RunnerSpec.newBuilder().setCommand(List.of("serve")).build())
            .setScaling(Scaling.newBuilder().setMaxRunners(maxRunners).setSlots(2).build());
    append(
        cluster,
        app,
        Deployed.newBuilder().setChangeId("change").setConfig(config.build()).build());
  }

  private static void request(Cluster cluster, String json) throws Exception {
    produce(cluster, Topic.REQUESTS, "any key", json.replace('\'', '"').getBytes(UTF_8));
  }

  @Test
  @SuppressWarnings("try")
  void aSuccessorWithAnEmptyDirectoryHasTheQueueTheBodiesAndTheTimers() throws Exception {
    Cluster cluster = KafkaRig.cluster(broker, "successor", Map.of());
    String large = "x".repeat(700_000);
    try (Controller first = start(cluster, "first")) {
      deploy(cluster, "app", 1);
      deploy(cluster, "quiet", 1);
      request(cluster, "{'app':'app','id':'small','body':'hello'}");
      request(cluster, "{'app':'app','id':'large','body':'" + large + "'}");
      request(cluster, "{'app':'quiet','id':'impatient','start_within_millis':3000}");
      readUntil(cluster, Topic.RESULTS, result -> result.getRequestId().equals("impatient"));
    }

    try (Controller second = start(cluster, "second");
        var data = new DataReader(cluster)) {
      append(
          cluster,
          "app",
          new CapacityOffered(
              "app-1",
              Placement.newBuilder().setProvisioner("p").setHost("h").setMachineType("m").build()));
      append(
          cluster,
          "app",
          Heartbeat.newBuilder()
              .setRunner("app-1")
              .setSequence(1)
              .setPhase(WorkerPhase.READY)
              .setLeased(false)
              .build());

      var runs =
          readUntil(
                  cluster,
                  Topic.ASSIGNMENTS,
                  each ->
                      each.getBody() instanceof RunAttempt run
                          && run.getRequestId().equals("large"))
              .stream()
              .map(each -> ((RunAttempt) each.getBody()).getPayload())
              .toList();
      assertThat(runs).hasSize(2);
      assertThat(runs.get(0).getBody()).isEqualTo(UTF_8.encode("hello"));
      assertThat(
              Bodies.read(data, StreamId.toRunner("app", "large"), runs.get(1).getBodyRange())
                  .join())
          .isEqualTo(UTF_8.encode(large));

      // Nothing but a tick ever reaches this app.
      assertThat(
              readUntil(
                  cluster, Topic.RESULTS, result -> result.getStatus() == RequestStatus.FAILED))
          .filteredOn(result -> result.getFailure() != null)
          .singleElement()
          .matches(result -> result.getFailure().getKind() == FailureKind.START_DEADLINE);
    }
  }

  @Test
  @SuppressWarnings("try")
  void aRegistryOutageDelaysARequestAndABadRecordDelaysNothing() throws Exception {
    try (var registry = new RegistryStub()) {
      Cluster cluster =
          KafkaRig.cluster(
              broker,
              "registry",
              Map.of(
                  Cluster.SCHEMA_REGISTRY,
                  registry.url(),
                  "STOKER_SCHEMA_REGISTRY_AUTH",
                  RegistryStub.CREDENTIALS));
      try (Controller controller = start(cluster, "only")) {
        deploy(cluster, "a", 1);
        int id =
            registry.register(
                """
            {"type":"record","name":"Job","fields":[{"name":"app","type":"string"}]}""");
        registry.setDown(true);
        produce(cluster, Topic.REQUESTS, "", avroForAppA(id));
        eventually("a second try").until(() -> registry.callsWhileDown() > 1);
        produce(cluster, Topic.REQUESTS, "", avroForAppA(id + 1));
        request(cluster, "{'app':'a','id':'last'}");
        readUntil(cluster, Topic.APPS, view -> view.getApp().equals("a"));
        eventually("lag")
            .until(
                () ->
                    meters
                            .get("stoker.controller.lag.records")
                            .tag("topic", "requests")
                            .gauge()
                            .value()
                        == 3);

        registry.setDown(false);

        assertThat(
                readUntil(cluster, Topic.RESULTS, result -> result.getRequestId().equals("last")))
            .extracting(Result::getRequestId)
            .containsExactly("requests-0-0", "last");
        assertThat(readUntil(cluster, Topic.DEAD_LETTERS, letter -> true))
            .extracting(DeadLetter::getReason)
            .containsExactly("schema id " + (id + 1) + " is not in the Schema Registry");
        eventually("no lag")
            .until(
                () ->
                    meters
                            .get("stoker.controller.lag.records")
                            .tag("topic", "requests")
                            .gauge()
                            .value()
                        == 0);
      }
    }
  }

  private static byte[] avroForAppA(int schemaId) {
    return ByteBuffer.allocate(7)
        .put((byte) 0)
        .putInt(schemaId)
        .put((byte) 2)
        .put((byte) 'a')
        .array();
  }
}
