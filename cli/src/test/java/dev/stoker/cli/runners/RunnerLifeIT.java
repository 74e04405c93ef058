package dev.stoker.cli.runners;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stoker.avro.AppView;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.kafka.AppViews;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A runner's life on the whole product, as its users see it. */
class RunnerLifeIT {
  @RegisterExtension static final Product product = new Product(RunnerLifeIT.class);

  private static final String ONE_RUNNER = "max_runners = 1\n";

  private static Product.Role dev;
  private static AppViews views;

  @BeforeAll
  static void start() {
    dev = product.dev();
    views = AppViews.follow(product.cluster(), view -> {});
  }

  @AfterAll
  static void stop() {
    views.close();
    dev.process().stop();
  }

  @Test
  void requestThatCrashesItsServerIsRetriedOnAnotherRunner() {
    try (var app = app("crash").deploy(ONE_RUNNER)) {
      JsonNode request = app.awaitEnd(app.submit("crash=once&tag=job"));

      assertThat(request.path("status_code").asInt()).isEqualTo(200);
      assertThat(app.journal().entries("begin", "job"))
          .map(Journal.Entry::runner)
          .containsExactly("crash-1", "crash-2");
      AppView view = app.awaitView("the failure", v -> v.getLastFailure() != null);
      assertThat(view.getLastFailure().getExitCode()).isEqualTo(7);
    }
  }

  @Test
  void failedStartShowsItsCodeAndLastLinesInStatusAndLogs() {
    try (var app = app("unlucky").deploy("min_runners = 1", "--fail-start=3")) {
      app.awaitView("the cause", v -> v.getLastFailure() != null && v.getRunners().isEmpty());

      assertThat(app.stoker("status", "unlucky")).contains("code 3", "cannot load the model");
      assertThat(app.stoker("logs", "unlucky").lines().map(line -> line.split("  ", 2)[1]))
          .startsWith(
              "unlucky-1  loading the model",
              "unlucky-1  cannot load the model",
              "unlucky-1  stoker: the server exited with code 3");
      JsonNode last = Http.json(app.stoker("logs", "unlucky", "unlucky-1", "--tail=1", "--json"));
      assertThat(last.path("line").asText()).endsWith("code 3");
      assertThat(app.stoker("logs", "unlucky", "unlucky-9")).isEmpty();
      assertThat(app.tryStoker("logs", "nobody").err()).contains("there is no app 'nobody'");
    }
  }

  @Test
  void cancelFreesTheSlotAndATimeoutReplacesTheRunner() {
    try (var app = app("slow").deploy(ONE_RUNNER)) {
      String unwanted = app.submit("gate=never&tag=unwanted");
      app.awaitJournal("begin", "unwanted");
      dev.http().post(unwanted + "/cancel", "");

      assertThat(app.awaitEnd(unwanted).path("status").asText()).isEqualTo("cancelled");
      assertThat(header(app.run("", ""), "x-runner")).isEqualTo("slow-1");

      app.deploy(ONE_RUNNER + "request_timeout = '1s'");
      assertThat(app.run("?gate=never", "").statusCode()).isEqualTo(504);
      assertThat(app.awaitJournal("teardown", "").runner()).isEqualTo("slow-1");
    }
  }

  @Test
  void sessionThatOverrunsAndIgnoresItsCancelSharesItsRunnerWithNoOther() {
    String scaling = ONE_RUNNER + "request_timeout = '2s'\ngrace_period = '1s'";
    try (var app = app("bot").deploy(scaling)) {
      for (String options : List.of("tag=first&gate=never&deaf", "tag=second")) {
        String start = "{\"body\": {\"test\": \"" + options + "\"}}";
        assertThat(dev.http().post("/v1/public/bot/start", start).statusCode()).isEqualTo(200);
      }

      assertThat(app.awaitJournal("begin", "second").runner()).isEqualTo("bot-2");
      assertThat(ProcessHandle.of(app.awaitJournal("begin", "first").pid())).isEmpty();
    }
  }

  @Test
  void rolloutBrokenRevisionAndRollbackFailNoRequest() {
    String scaling = "min_runners = 2\nmax_runners = 2";
    List<HttpResponse<String>> answers = new CopyOnWriteArrayList<>();
    var stop = new AtomicBoolean();
    try (var app = app("roll").deploy(scaling, "--name=one")) {
      List<CompletableFuture<Void>> callers =
          Stream.generate(() -> callUntil(stop, app, answers)).limit(3).toList();
      try {
        awaitServedBy("one", 1, app, answers);
        app.deploy(scaling, "--name=two");
        awaitServedBy("two", 2, app, answers);

        app.deploy(scaling, "--name=broken", "--fail-start=1");
        AppView view = app.awaitView("the failed start", v -> v.getTotals().getFailedStarts() > 0);
        assertThat(view.getLoad().getReady()).isEqualTo(2);

        app.stoker("rollback", "roll");
        awaitServedBy("two", 2, app, answers);
        assertThat(app.journal().entries("launched", "two")).as("never restarted").hasSize(2);
      } finally {
        stop.set(true);
        callers.forEach(CompletableFuture::join);
      }
      assertThat(answers).map(HttpResponse::statusCode).containsOnly(200);
      assertThat(app.journal().entries("begin")).as("each ran once").hasSameSizeAs(answers);
    }
  }

  @Test
  void rollbackBringsBackARevisionThatHasGone() {
    try (var app = app("back").deploy("min_runners = 1", "--name=one")) {
      assertThat(header(app.run("", ""), "x-server-name")).isEqualTo("one");
      app.deploy("min_runners = 1", "--name=two");
      app.awaitJournal("teardown", "");

      app.stoker("rollback", "back", "--wait=2m");

      assertThat(header(app.run("", ""), "x-server-name")).isEqualTo("one");
    }
  }

  @Test
  void measuredCpuAddsARunner() {
    String scaling =
        "min_runners = 1\nmax_runners = 2\nslots = 8\ncpu = 0.15\ntargets = 'cpu_utilization=0.8'";
    try (var app = app("hot").deploy(scaling)) {
      app.awaitView("an idle runner", v -> v.getLoad().getReady() == 1);

      app.submit("burn=6000");

      AppView view = app.awaitView("a second runner", v -> v.getWanted() == 2);
      assertThat(view.getLoad().getRunning()).as("not for loading, nor for slots").isEqualTo(1);
      assertThat(view.getCpuMillicores()).isGreaterThan(120);
    }
  }

  @Test
  void tokensOfPlainAndStreamedCompletionsAreCountedAndAddARunner() {
    String scaling = "max_runners = 2\nslots = 8\ntargets = 'tokens_per_second=100'";
    try (var app = app("llm").deploy(scaling)) {
      app.run("/v1/chat/completions?tokens=7", "{}");
      app.run("/v1/chat/completions?tokens=20", "{\"stream\": true}");
      AppView light = app.awaitView("two answers", v -> v.getTotals().getCompleted() == 2);
      assertThat(light.getTotals().getTokens()).isEqualTo(27);
      assertThat(light.getWanted()).isEqualTo(1);

      app.run("/v1/chat/completions?tokens=10000", "{}");

      app.awaitView("a second runner", v -> v.getWanted() == 2);
    }
  }

  @Test
  void exampleHandlerServesAndGoesThroughItsStagesInOrder() {
    Child logs;
    try (var app = app("shout")) {
      app.stoker("deploy", Product.ROOT.resolve("examples/jvm-handler/app.toml").toString());
      logs = product.start("logs", "shout", "--follow");

      assertThat(app.run("", "héllo").body()).isEqualTo("HÉLLO");
      assertThat(app.run("/stream", "a b").body()).isEqualTo("A\nB\n");
    }
    assertThat(logs.awaitOutput("teardown").out())
        .containsSubsequence("setup", "handleExit", "teardown");
    logs.kill();
  }

  private static void awaitServedBy(
      String server, int revision, LiveApp app, List<HttpResponse<String>> answers) {
    app.awaitView(
        "revision " + revision,
        view ->
            view.getRevision() == revision
                && view.getRollout() == RolloutPhase.DONE
                && view.getLoad().getReady() == 2);
    int before = answers.size();
    eventually("more answers").until(() -> answers.size() > before + 10);
    assertThat(header(answers.get(answers.size() - 1), "x-server-name")).isEqualTo(server);
  }

  private static CompletableFuture<Void> callUntil(
      AtomicBoolean stop, LiveApp app, List<HttpResponse<String>> answers) {
    return CompletableFuture.runAsync(
        () -> {
          while (!stop.get()) {
            answers.add(app.run("?sleep=100", "work"));
          }
        },
        task -> new Thread(task).start());
  }

  private static String header(HttpResponse<String> answer, String name) {
    return answer.headers().firstValue(name).orElseGet(answer::body);
  }

  private static LiveApp app(String name) {
    return new LiveApp(product, dev.http(), views, name);
  }
}
