package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.cli.faults.Traffic.Sent;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/** An app with two real runners under steady load, to which a test does harm. */
final class Drill implements AutoCloseable {
  /** With {@code -Dfaults}, outages are longer and trials are repeated. */
  static final boolean FULL = Boolean.getBoolean("faults");

  static final String APP = "busy";
  private static final int RUNNERS = 2;
  private static final int SLOTS = 8;
  private static final int REQUESTS_PER_SECOND = 20;

  final Journal journal;
  final Traffic traffic;
  final Promise promise;
  private final Product product;
  private final Http gateway;
  private Supplier<List<Journal.Entry>> otherRuns = List::of;

  /** Begins once the app has its runners and serves. The roles must be running. */
  Drill(Product product, Role gateway) {
    this.product = product;
    this.gateway = gateway.http();
    journal = new Journal(product.directory().resolve("journal"));
    promise = new Promise(product.cluster());
    traffic = new Traffic(gateway.http());
    deploy(APP, RUNNERS);
    awaitRunners();
    traffic.flow(List.of(APP), REQUESTS_PER_SECOND);
    awaitDispatch();
  }

  /** Deploys an app that has exactly this many runners. */
  void deploy(String app, int runners) {
    String toml =
        """
        name = "%s"
        [runner]
        command = %s
        [scaling]
        min_runners = %d
        max_runners = %3$d
        slots = %d
        """
            .formatted(app, TestServer.toml("--journal=" + journal.directory()), runners, SLOTS);
    product.succeed("deploy", product.file(app + ".toml", toml).toString());
    eventually("the gateway to know " + app)
        .until(() -> gateway.get("/v1/apps/" + app).statusCode() == 200);
  }

  /** Counts these too as runs of requests, for runners that write no journal. */
  void alsoCount(Supplier<List<Journal.Entry>> runs) {
    otherRuns = runs;
  }

  void awaitRunners() {
    eventually("the runners")
        .until(
            () ->
                promise.views.get(APP).stream()
                    .anyMatch(
                        view ->
                            view.getRunners().size() == RUNNERS
                                && view.getLoad().getReady() == RUNNERS));
  }

  /** Waits until a request that is sent from now on reaches a server. */
  void awaitDispatch() {
    int latest = traffic.latest();
    eventually("dispatch")
        .until(
            () ->
                journal.entries("begin").stream()
                    .anyMatch(entry -> Integer.parseInt(entry.detail()) > latest));
  }

  /** Does the harm, waits for recovery, and prints the longest time in which no request began. */
  void survive(String fault, Runnable harm) {
    long from = System.currentTimeMillis();
    harm.run();
    awaitDispatch();
    long longest = 0;
    long previous = from;
    for (long time :
        journal.entries("begin").stream().mapToLong(Journal.Entry::time).sorted().toArray()) {
      longest = Math.max(longest, time - previous);
      previous = Math.max(previous, time);
    }
    report(fault + ", longest pause in dispatch", longest);
    check();
  }

  static void report(String what, long millis) {
    System.out.printf(
        Locale.ROOT,
        "recovery: %s: %.1f s (load average %.1f)%n",
        what,
        millis / 1e3,
        ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage());
  }

  /** Checks the promise for all that the busy app has acknowledged so far. */
  void check() {
    check(traffic.acknowledged().stream().filter(sent -> sent.app().equals(APP)).toList());
  }

  private void check(List<Sent> requests) {
    promise.awaitOutcomes(requests);
    promise.eachHasOneOutcomeWithItsOwnAnswer(requests);
    List<Journal.Entry> begun = new ArrayList<>(journal.entries("begin"));
    promise.noServerHeldMoreThan(SLOTS, begun);
    begun.addAll(otherRuns.get());
    promise.eachRanOnceUnlessItsRunnerWasKilled(requests, begun);
    promise.noHealthyRunnerWasStopped(journal);
    promise.noAppPassedItsMaximum();
  }

  /** Ends the load and checks the whole promise, down to the replay and the last process. */
  void finish(Child provisioner, String... apps) {
    traffic.finish();
    List<Sent> requests = traffic.acknowledged();
    check(requests);
    for (Sent sent : requests) {
      String path = "/v1/apps/%s/requests/%s/response".formatted(sent.app(), sent.id());
      assertThat(gateway.get(path).body()).isEqualTo(sent.body());
    }
    assertThat(provisioner.descendants()).isNotEmpty();
    for (String app : apps) {
      product.succeed("delete", app, "--wait=2m");
      JsonNode replay = Http.json(product.succeed("replay", app, "--json"));
      assertThat(replay.get("differences").asLong()).isZero();
      assertThat(replay.get("unchecked").asLong()).isZero();
      assertThat(replay.get("engine_failed_at")).isEmpty();
      assertThat(replay.get("results").asLong())
          .isGreaterThan(requests.stream().filter(sent -> sent.app().equals(app)).count());
    }
    assertThat(provisioner.descendants()).isEmpty();
    assertThat(journal.entries("launched")).noneMatch(server -> isRunning(server.pid()));
    promise.eachHasOneOutcomeWithItsOwnAnswer(requests);
    promise.nothingElseHasAnOutcome(requests);
    System.out.println("recovery: " + requests.size() + " requests, each with one outcome");
  }

  /** Whether this is one of the servers. An id outlasts an unreaped orphan, and is then reused. */
  boolean isRunning(long pid) {
    return ProcessHandle.of(pid)
        .flatMap(process -> process.info().commandLine())
        .filter(command -> command.contains(journal.directory().toString()))
        .isPresent();
  }

  @Override
  public void close() {
    traffic.close();
    promise.close();
  }
}
