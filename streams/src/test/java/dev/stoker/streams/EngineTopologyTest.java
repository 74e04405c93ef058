package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.DeadLetter;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Placement;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.Snapshot;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Tick;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Position;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EngineTopologyTest {
  private final Cluster cluster = Cluster.at("127.0.0.1:1");
  private final FakeAlarm alarm = new FakeAlarm();
  private final List<Event> ticks = new ArrayList<>();
  private Driver driver;

  @BeforeEach
  void start(@TempDir Path directory) {
    AvroCodec.trustGeneratedClasses();
    var topology =
        new EngineTopology(
            cluster,
            new TopicLayout(1, 1, Duration.ofDays(1)),
            ofMinutes(10),
            () -> new TickSchedule(this::appendTick, alarm),
            new Patience(),
            new Meters(new SimpleMeterRegistry()));
    driver = new Driver(cluster, topology.build(), directory);
  }

  @AfterEach
  void stop() {
    driver.close();
  }

  private CompletableFuture<Position> appendTick(Event tick) {
    ticks.add(tick);
    return CompletableFuture.completedFuture(new Position(0, 0, driver.now()));
  }

  private void append(String app, Object body) {
    driver.send(Topic.EVENTS, new Event(app, body));
  }

  static Deployed deployed() {
    var config =
        AppConfig.newBuilder()
            .setRunner(RunnerSpec.newBuilder().setCommand(List.of("serve")).build())
            .setScaling(Scaling.newBuilder().setMaxRunners(1).build());
    return Deployed.newBuilder().setChangeId("change").setConfig(config.build()).build();
  }

  static RequestSubmitted request(String id) {
    Payload payload =
        Payload.newBuilder().setBody(ByteBuffer.wrap(("body of " + id).getBytes(UTF_8))).build();
    return RequestSubmitted.newBuilder().setRequestId(id).setPayload(payload).build();
  }

  private String startRunner() {
    String runner = ((StartRunner) driver.take(Topic.COMMANDS).get(0).getBody()).getRunner();
    append(
        "a",
        new CapacityOffered(
            runner,
            Placement.newBuilder().setProvisioner("p").setHost("h").setMachineType("m").build()));
    append(
        "a",
        Heartbeat.newBuilder()
            .setRunner(runner)
            .setSequence(1)
            .setPhase(WorkerPhase.READY)
            .setLeased(false)
            .build());
    return runner;
  }

  private void finish(String runner, String id) {
    append(
        "a",
        AttemptFinished.newBuilder()
            .setRunner(runner)
            .setRequestId(id)
            .setAttempt(1)
            .setOutcome(AttemptOutcome.ANSWERED)
            .setResponse(Response.newBuilder().setStatus(200).build())
            .build());
  }

  private void pass(Duration time) {
    driver.advance(time);
    alarm.advance(time.toMillis());
    List<Event> due = List.copyOf(ticks);
    ticks.clear();
    due.forEach(tick -> driver.send(Topic.EVENTS, tick));
  }

  @Test
  void aRequestsBodyIsStoredUntilItsOutcome() {
    append("a", deployed());
    append("a", request("r"));
    assertThat(driver.takeRaw("test-payloads-changelog")).hasSize(1);

    String runner = startRunner();
    var run = (RunAttempt) driver.take(Topic.ASSIGNMENTS).get(0).getBody();
    finish(runner, "r");

    assertThat(UTF_8.decode(run.getPayload().getBody()).toString()).isEqualTo("body of r");
    assertThat(driver.take(Topic.RESULTS))
        .extracting(Result::getStatus)
        .containsExactly(RequestStatus.QUEUED, RequestStatus.RUNNING, RequestStatus.COMPLETED);
    assertThat(driver.take(Topic.DECISIONS)).hasSize(1);
    assertThat(driver.store(AppStores.PAYLOADS).get("a/r")).isNull();
  }

  @Test
  void ticksLetAnIdleRunnerExpire() {
    append("a", deployed());
    append("a", request("r"));
    finish(startRunner(), "r");
    driver.take(Topic.DECISIONS);

    for (int second = 0; second < 59; second++) {
      pass(Duration.ofSeconds(1));
    }
    assertThat(driver.take(Topic.DECISIONS)).isEmpty();
    pass(Duration.ofSeconds(1));

    assertThat(driver.take(Topic.DECISIONS))
        .singleElement()
        .matches(decision -> decision.getTo() == 0);
  }

  @Test
  void theStoreHoldsTheEnginesWholeStateAtEachCommit() {
    append("a", deployed());
    append("ab", deployed());
    append("a", request("r1"));
    append("a", request("r2"));
    finish(startRunner(), "r1");
    driver.take(Topic.SNAPSHOTS);

    driver.advance(ofMinutes(10));
    append("a", new Tick());

    List<StateEntry> stored = new ArrayList<>();
    try (var entries = driver.store(AppStores.STATE).range("a/", "a0")) {
      entries.forEachRemaining(
          entry ->
              stored.add(new StateEntry(entry.key.substring(2), ByteBuffer.wrap(entry.value))));
    }
    Snapshot snapshot = driver.take(Topic.SNAPSHOTS).get(0);
    assertThat(snapshot.getEntries()).containsExactlyInAnyOrderElementsOf(stored);
    assertThat(Engine.restore("a", stored, PayloadStore.inMemory()).view().getLogOffset())
        .isEqualTo(snapshot.getLogOffset());
  }

  @Test
  void viewsComeOnceASecondButAtOnceAfterAChange() {
    append("a", deployed());
    append("a", deployed());
    assertThat(driver.take(Topic.APPS)).hasSize(2);

    append("a", request("r1"));
    append("a", request("r2"));
    driver.advance(ofMillis(900));
    assertThat(driver.take(Topic.APPS)).isEmpty();
    assertThat(Bookmark.decode(driver.store(AppStores.STATE).get("/a")).viewOwed()).isTrue();

    driver.advance(ofMillis(100));
    assertThat(driver.take(Topic.APPS))
        .extracting(AppView::getLoad)
        .singleElement()
        .matches(load -> load.getQueued() == 2);
    assertThat(Bookmark.decode(driver.store(AppStores.STATE).get("/a")).viewOwed()).isFalse();
  }

  @Test
  void anAppAtRestWritesNothing() {
    append("a", deployed());
    pass(ofMinutes(5));
    driver.take(Topic.APPS);
    driver.takeRaw("test-state-changelog");

    pass(Duration.ofHours(5));

    assertThat(driver.take(Topic.APPS)).isEmpty();
    assertThat(driver.takeRaw("test-state-changelog")).isEmpty();
  }

  @Test
  void anEngineDroppedFromMemoryComesBackWithItsQueue() {
    append("a", deployed());
    append("a", request("r"));
    driver.advance(ofMinutes(2));
    append("other", deployed());

    startRunner();

    assertThat(driver.take(Topic.ASSIGNMENTS))
        .singleElement()
        .extracting(assignment -> ((RunAttempt) assignment.getBody()).getPayload())
        .isEqualTo(request("r").getPayload());
  }

  @Test
  void anUnknownAppIsRefusedAndLeavesNoState() {
    append("nobody", request("r"));

    assertThat(driver.take(Topic.RESULTS).get(0).getFailure().getKind())
        .isEqualTo(FailureKind.UNKNOWN_APP);
    assertThat(driver.takeRaw("test-state-changelog")).isEmpty();
  }

  @Test
  void garbageBecomesDeadLettersAndBlocksNothing() {
    byte[] valid = cluster.format(Topic.EVENTS).encode(new Event("a", deployed()));
    driver.send(Topic.EVENTS, null, valid);
    driver.send(Topic.EVENTS, "b", valid);
    driver.send(Topic.EVENTS, "a", null);
    driver.send(Topic.EVENTS, "a", new byte[2 << 20]);
    driver.send(Topic.EVENTS, "a", valid);

    assertThat(driver.take(Topic.DEAD_LETTERS))
        .extracting(DeadLetter::getReason)
        .containsExactly(
            "the key is not an app's name",
            "the key is b but the event is another app's",
            "the record has no value",
            "a record of 2097152 bytes is too large for events; the limit is 1048576");
    assertThat(driver.take(Topic.APPS)).hasSize(1);
  }

  @Test
  void aLargeSnapshotIsCutIntoPartsThatJoinUp() {
    append("a", deployed());
    List<StateEntry> entries = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      entries.add(new StateEntry("k" + i, ByteBuffer.allocate(100 << 10)));
    }

    List<Snapshot> parts = SnapshotParts.split(driver.take(Topic.APPS).get(0), entries);

    assertThat(parts)
        .extracting(part -> part.getPart() + "/" + part.getParts())
        .containsExactly("0/3", "1/3", "2/3");
    assertThat(parts).flatExtracting(Snapshot::getEntries).isEqualTo(entries);
  }
}
