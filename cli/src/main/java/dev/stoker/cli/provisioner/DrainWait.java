package dev.stoker.cli.provisioner;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Load;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.cli.common.CommandException;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;

/** The wait of {@code stoker drain --wait}. A reboot may follow, so in doubt it fails. */
final class DrainWait {
  private static final Duration POLL = Duration.ofMillis(200);

  private final Predicate<RunnerView> affected;
  private final boolean wholeHost;

  DrainWait(Predicate<RunnerView> affected, boolean wholeHost) {
    this.affected = affected;
    this.wholeHost = wholeHost;
  }

  void await(Cluster cluster, Duration limit) {
    long start = System.nanoTime();
    try (AppViews views = AppViews.follow(cluster, view -> {})) {
      while (true) {
        Optional<String> obstacle =
            views.caughtUp().isDone() && !views.caughtUp().isCancelled()
                ? obstacle(views.all())
                : Optional.of("Kafka at " + cluster.bootstrap() + " did not list the apps in time");
        if (obstacle.isEmpty()) {
          return;
        }
        if (Duration.ofNanos(System.nanoTime() - start).compareTo(limit) > 0) {
          throw new CommandException(obstacle.get());
        }
        LockSupport.parkNanos(POLL.toNanos());
      }
    }
  }

  private Optional<String> obstacle(Collection<AppView> live) {
    List<AppView> views = List.copyOf(live);
    List<String> left =
        views.stream()
            .flatMap(view -> view.getRunners().stream())
            .filter(affected)
            .map(RunnerView::getId)
            .toList();
    if (!left.isEmpty()) {
      return Optional.of("still draining: " + String.join(", ", left));
    }
    return views.stream()
        .filter(view -> wholeHost && leavesOutPlacedRunners(view))
        .findFirst()
        .map(
            view ->
                "cannot tell whether the host is empty: %s has more runners than its status lists; see stoker_provisioner_runners in the provisioner's metrics"
                    .formatted(view.getApp()));
  }

  /** A view lists only the oldest runners. A pending one is on no host. */
  private static boolean leavesOutPlacedRunners(AppView view) {
    Load load = view.getLoad();
    long listed =
        view.getRunners().stream().filter(each -> each.getPhase() != RunnerPhase.PENDING).count();
    return listed < load.getStarting() + load.getReady() + load.getDraining();
  }
}
