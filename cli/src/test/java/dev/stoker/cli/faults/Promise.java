package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Command;
import dev.stoker.avro.Load;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.avro.StopRunner;
import dev.stoker.cli.faults.Traffic.Sent;
import dev.stoker.cli.harness.Bodies;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.Follower;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Checks docs/guarantees.md from outside: against what callers were told, what Kafka has committed,
 * and what the servers say they did.
 */
final class Promise implements AutoCloseable {
  private final Map<String, List<Result>> outcomes = new ConcurrentHashMap<>();
  private final Queue<StopRunner> stops = new ConcurrentLinkedQueue<>();
  private final Queue<String> excesses = new ConcurrentLinkedQueue<>();
  private final Set<String> killed = new HashSet<>();
  private final Set<Sent> bodiesChecked = new HashSet<>();
  private final Follower results;
  private final Follower commands;
  private final DataReader data;
  final AppViews views;

  Promise(Cluster cluster) {
    results = Tail.of(cluster, Topic.RESULTS).open().follow(entry -> note(entry.value()));
    commands = Tail.of(cluster, Topic.COMMANDS).open().follow(entry -> note(entry.value()));
    views = AppViews.follow(cluster, this::note);
    data = new DataReader(cluster);
  }

  private void note(Result result) {
    if (result.getStatus() != RequestStatus.QUEUED && result.getStatus() != RequestStatus.RUNNING) {
      outcomes
          .computeIfAbsent(result.getRequestId(), id -> new CopyOnWriteArrayList<>())
          .add(result);
    }
  }

  private void note(Command command) {
    if (command.getBody() instanceof StopRunner stop) {
      stops.add(stop);
    }
  }

  private void note(AppView view) {
    Load load = view.getLoad();
    var scaling = view.getConfig().getScaling();
    if (load.getStarting() + load.getReady() + load.getDraining()
        > scaling.getMaxRunners() + scaling.getMaxSurge()) {
      excesses.add(view.getApp() + " at offset " + view.getLogOffset() + ": " + load);
    }
  }

  /** This runner may be stopped, and what it had begun may run again. */
  void killed(String runner) {
    killed.add(runner);
  }

  void awaitOutcomes(List<Sent> requests) {
    eventually("an outcome for each acknowledged request")
        .untilAsserted(
            () ->
                assertThat(requests)
                    .filteredOn(sent -> !outcomes.containsKey(sent.id()))
                    .isEmpty());
  }

  void eachHasOneOutcomeWithItsOwnAnswer(List<Sent> requests) {
    for (Sent sent : requests) {
      assertThat(outcomes.get(sent.id())).as("the outcomes of %s", sent).hasSize(1);
      Result result = outcomes.get(sent.id()).get(0);
      assertThat(result.getStatus()).as("%s", result).isEqualTo(RequestStatus.COMPLETED);
      if (bodiesChecked.add(sent)) {
        assertThat(UTF_8.decode(body(result)).toString()).isEqualTo(sent.body());
      }
    }
  }

  private ByteBuffer body(Result result) {
    Response response = result.getResponse();
    var stream = StreamId.fromRunner(result.getApp(), result.getRequestId(), result.getAttempt());
    return response.getBodyRange() == null
        ? response.getBody().duplicate()
        : Bodies.read(data, stream, response.getBodyRange()).join();
  }

  /** A repeated submission must not have become a second request. */
  void nothingElseHasAnOutcome(List<Sent> requests) {
    assertThat(outcomes).hasSameSizeAs(requests);
  }

  void eachRanOnceUnlessItsRunnerWasKilled(List<Sent> requests, List<Journal.Entry> begun) {
    var byTag = begun.stream().collect(groupingBy(Journal.Entry::detail));
    for (Sent sent : requests) {
      String answeredBy = outcomes.get(sent.id()).get(0).getRunner();
      assertThat(byTag.getOrDefault(sent.tag(), List.of()))
          .as("the runs of %s", sent)
          .extracting(Journal.Entry::runner)
          .filteredOn(runner -> runner.equals(answeredBy) || !killed.contains(runner))
          .containsExactly(answeredBy);
    }
  }

  /** Each request holds its slot for a known time, so no more than the slots can begin in it. */
  void noServerHeldMoreThan(int slots, List<Journal.Entry> begun) {
    for (var ofOne : begun.stream().collect(groupingBy(Journal.Entry::runner)).values()) {
      long[] times = ofOne.stream().mapToLong(Journal.Entry::time).sorted().toArray();
      for (int i = slots; i < times.length; i++) {
        assertThat(times[i] - times[i - slots])
            .as("time in which %s began %d requests", ofOne.get(0).runner(), slots + 1)
            .isGreaterThanOrEqualTo(Traffic.WORK_MILLIS - 1);
      }
    }
  }

  void noHealthyRunnerWasStopped(Journal journal) {
    assertThat(stops).filteredOn(stop -> !killed.contains(stop.getRunner())).isEmpty();
    assertThat(journal.entries("sigterm"))
        .filteredOn(each -> !killed.contains(each.runner()))
        .isEmpty();
    assertThat(journal.entries("launched"))
        .extracting(Journal.Entry::runner)
        .doesNotHaveDuplicates();
  }

  void noAppPassedItsMaximum() {
    assertThat(excesses).isEmpty();
  }

  @Override
  public void close() {
    results.close();
    commands.close();
    views.close();
    data.close();
  }
}
