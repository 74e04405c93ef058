package dev.stoker.cli.demo;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Load;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.dev.Dev;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Tail;
import dev.stoker.lab.trace.Trace;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.Derived;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Plays traffic to a running app, and watches until its requests and then its runners are done. */
final class DemoRun {
  private static final Duration LOOK_EVERY = Duration.ofMillis(100);

  /** Beyond the longest request, this long without any finishing means that the rest never will. */
  private static final Duration STALLED_AFTER = Duration.ofMinutes(2);

  /** An app file may keep its runners for an hour, which nobody would sit through. */
  private static final Duration SCALE_DOWN_PATIENCE = Duration.ofSeconds(90);

  record Outcome(DemoSummary summary, Optional<String> fault) {}

  private final String app;
  private final Trace trace;
  private final Ledger ledger;
  private final AtomicInteger peakRunners = new AtomicInteger();
  private final AtomicInteger lastDecided = new AtomicInteger();
  private BooleanSupplier stopped = () -> false;

  DemoRun(String app, Trace trace) {
    this.app = app;
    this.trace = trace;
    this.ledger = new Ledger(trace);
  }

  /** Empty if the lifetime ended first, as on Ctrl-C. */
  Optional<Outcome> play(Dev dev, Lifetime lifetime, Consumer<Decision> decisions)
      throws InterruptedException {
    lifetime.add(
        Tail.of(dev.cluster(), Topic.RESULTS)
            .fromEnd()
            .open()
            .follow(entry -> ledger.record(entry.value())));
    lifetime.add(
        Tail.of(dev.cluster(), Topic.DECISIONS)
            .key(app)
            .fromEnd()
            .open()
            .follow(
                entry -> {
                  decisions.accept(entry.value());
                  peakRunners.accumulateAndGet(Derived.runners(entry.value().getLoad()), Math::max);
                  lastDecided.set(entry.value().getTo());
                }));
    AppViews views = lifetime.add(AppViews.follow(dev.cluster(), view -> {}));
    CompletableFuture<Void> ended = CompletableFuture.runAsync(lifetime::await);
    stopped = ended::isDone;
    views.caughtUp().join();
    AppView before = views.get(app).orElseThrow();

    long began = System.nanoTime();
    new Traffic(dev.url(), app, ledger).play(trace, stopped);
    awaitRequests();
    await(SCALE_DOWN_PATIENCE, () -> isAtRest(views.get(app).orElseThrow()));
    if (ended.isDone()) {
      // This throws if a role failed.
      lifetime.await();
      return Optional.empty();
    }
    AppView after = views.get(app).orElseThrow();
    int runners = Derived.runners(after.getLoad());
    Ledger.Account account = ledger.account();
    long elapsedMillis = (System.nanoTime() - began) / 1_000_000;
    var summary =
        DemoSummary.of(
            account, before, after, Math.max(peakRunners.get(), runners), runners, elapsedMillis);
    return Optional.of(new Outcome(summary, Optional.ofNullable(account.firstFault())));
  }

  private void awaitRequests() throws InterruptedException {
    long longest =
        IntStream.range(0, trace.size()).mapToLong(trace::durationMillis).max().orElse(0);
    boolean advancing = true;
    while (advancing && ledger.done() < trace.size()) {
      int done = ledger.done();
      advancing = await(STALLED_AFTER.plusMillis(longest), () -> ledger.done() > done);
    }
  }

  private boolean isAtRest(AppView view) {
    Load load = view.getLoad();
    int minimum = view.getWorkings().getMinRunners();
    return view.getTotals().getSubmitted() > 0
        && load.getQueued() + load.getRunning() == 0
        && Derived.runners(load) <= minimum
        && lastDecided.get() <= minimum;
  }

  private boolean await(Duration limit, BooleanSupplier condition) throws InterruptedException {
    long deadline = System.nanoTime() + limit.toNanos();
    while (!condition.getAsBoolean()) {
      if (stopped.getAsBoolean() || System.nanoTime() - deadline > 0) {
        return false;
      }
      Thread.sleep(LOOK_EVERY.toMillis());
    }
    return true;
  }
}
