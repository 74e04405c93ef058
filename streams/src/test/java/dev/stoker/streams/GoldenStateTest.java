package dev.stoker.streams;

import static dev.stoker.streams.GoldenTopics.CLUSTER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Event;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.Snapshot;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.Engine;
import dev.stoker.engine.PayloadStore;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** This build against what each release left in Kafka. */
class GoldenStateTest {
  private Driver driver;

  static Stream<Path> releases() throws IOException {
    try (Stream<Path> folders = Files.list(Path.of("../golden"))) {
      return folders.filter(Files::isDirectory).toList().stream();
    }
  }

  @BeforeEach
  void start(@TempDir Path directory) {
    AvroCodec.trustGeneratedClasses();
    var topology =
        new EngineTopology(
            CLUSTER,
            new TopicLayout(1, 1, Duration.ofDays(1)),
            Duration.ofMinutes(10),
            () -> new TickSchedule(tick -> new CompletableFuture<>(), new FakeAlarm()),
            new Patience(),
            new Meters(new SimpleMeterRegistry()));
    driver = new Driver(CLUSTER, topology.build(), directory);
  }

  @AfterEach
  void stop() {
    driver.close();
  }

  @ParameterizedTest
  @MethodSource("releases")
  void everyRecordOfEveryTopicIsRead(Path release) throws IOException {
    var golden = new GoldenTopics(release);

    assertThat(Topic.ALL).allSatisfy(topic -> assertThat(golden.read(topic)).isNotEmpty());
  }

  @ParameterizedTest
  @MethodSource("releases")
  void everySnapshotIsRestoredWhole(Path release) throws IOException {
    List<Snapshot> snapshots = new GoldenTopics(release).read(Topic.SNAPSHOTS);

    assertThat(snapshots).hasSizeGreaterThan(2);
    for (Snapshot snapshot : snapshots) {
      var engine =
          Engine.restore(snapshot.getApp(), snapshot.getEntries(), PayloadStore.inMemory());
      assertThat(engine.view().getLogOffset()).isEqualTo(snapshot.getLogOffset());
      assertThat(engine.snapshot())
          .extracting(StateEntry::getKey)
          .containsAll(snapshot.getEntries().stream().map(StateEntry::getKey).toList());
    }
  }

  @ParameterizedTest
  @MethodSource("releases")
  void aControllerCarriesOnFromTheStoresAndFinishesTheOpenRequests(Path release)
      throws IOException {
    var golden = new GoldenTopics(release);
    for (String store : List.of(AppStores.STATE, AppStores.PAYLOADS)) {
      golden
          .changelog(store)
          .forEach(record -> driver.store(store).put(record.key(), record.value()));
    }
    List<String> finished = outcomes(golden.read(Topic.RESULTS)).map(Result::getRequestId).toList();

    // The whole log comes again, and the bookmarks must say which part of it is new.
    for (GoldenTopics.Raw record : golden.log()) {
      driver.advance(Duration.ofMillis(record.timestamp() - driver.now()));
      driver.send(Topic.EVENTS, record.key(), record.value());
    }
    Queue<Assignment> orders = new ArrayDeque<>(golden.read(Topic.ASSIGNMENTS));
    while (!orders.isEmpty()) {
      echo(orders.remove());
      orders.addAll(driver.take(Topic.ASSIGNMENTS));
    }

    List<String> open = new ArrayList<>();
    for (Event event : golden.read(Topic.EVENTS)) {
      if (event.getBody() instanceof RequestSubmitted request
          && !finished.contains(request.getRequestId())) {
        open.add(request.getRequestId() + " " + UTF_8.decode(request.getPayload().getBody()));
      }
    }
    assertThat(open).hasSize(6);
    assertThat(outcomes(driver.take(Topic.RESULTS)))
        .allMatch(result -> result.getStatus() == RequestStatus.COMPLETED)
        .map(result -> result.getRequestId() + " " + UTF_8.decode(result.getResponse().getBody()))
        .containsExactlyInAnyOrderElementsOf(open);
    assertThat(driver.take(Topic.DEAD_LETTERS)).isEmpty();
  }

  private void echo(Assignment order) {
    if (order.getBody() instanceof RunAttempt run) {
      var answer = Response.newBuilder().setStatus(200).setBody(run.getPayload().getBody());
      var finished =
          AttemptFinished.newBuilder()
              .setOutcome(AttemptOutcome.ANSWERED)
              .setResponse(answer.build());
      finished
          .setRunner(order.getRunner())
          .setRequestId(run.getRequestId())
          .setAttempt(run.getAttempt());
      driver.send(Topic.EVENTS, new Event(order.getApp(), finished.build()));
    }
  }

  private static Stream<Result> outcomes(List<Result> results) {
    return results.stream()
        .filter(result -> result.getStatus().compareTo(RequestStatus.RUNNING) > 0);
  }
}
