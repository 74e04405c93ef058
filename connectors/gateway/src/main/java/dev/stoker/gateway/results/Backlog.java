package dev.stoker.gateway.results;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Event;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Result;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * Settles whether a request that the index lacks exists. Either the engine has passed it, and its
 * record is on the results topic, or it lies in the part of the log that no view has reached.
 * Searches that wait together share one pass, so made-up ids cost at most one thread.
 */
final class Backlog implements AutoCloseable {
  private final Cluster cluster;
  private final AppViews views;
  private final int partitions;
  private final Runnable readResultsToEnd;
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(
          task -> {
            Thread searcher = new Thread(task, "gateway-backlog");
            searcher.setDaemon(true);
            return searcher;
          });
  private Map<RequestKey, CompletableFuture<Optional<Result>>> wanted = new HashMap<>();

  Backlog(Cluster cluster, AppViews views, int partitions, Runnable readResultsToEnd) {
    this.cluster = cluster;
    this.views = views;
    this.partitions = partitions;
    this.readResultsToEnd = readResultsToEnd;
  }

  /** The request, if it is in the log's backlog. The index has caught up when this completes. */
  synchronized CompletableFuture<Optional<Result>> search(RequestKey key) {
    if (wanted.isEmpty()) {
      thread.execute(this::pass);
    }
    return wanted.computeIfAbsent(key, unused -> new CompletableFuture<>());
  }

  private synchronized Map<RequestKey, CompletableFuture<Optional<Result>>> takeWanted() {
    var taken = wanted;
    wanted = new HashMap<>();
    return taken;
  }

  private void pass() {
    var searches = takeWanted();
    try {
      Map<RequestKey, Result> found = new HashMap<>();
      searches.keySet().stream()
          .filter(key -> views.get(key.app()).isPresent())
          .map(key -> Cluster.partitionOf(key.app(), partitions))
          .distinct()
          .forEach(partition -> read(partition, searches, found));
      readResultsToEnd.run();
      searches.forEach((key, search) -> search.complete(Optional.ofNullable(found.get(key))));
    } catch (RuntimeException e) {
      searches.values().forEach(search -> search.completeExceptionally(e));
    }
  }

  private void read(int partition, Map<RequestKey, ?> searches, Map<RequestKey, Result> found) {
    long reached =
        views.all().stream()
            .filter(view -> Cluster.partitionOf(view.getApp(), partitions) == partition)
            .mapToLong(AppView::getLogOffset)
            .max()
            .orElse(-1);
    try (Tail<Event> log =
        Tail.of(cluster, Topic.EVENTS).partition(partition).fromOffset(reached + 1).open()) {
      log.readToEnd(
          entry -> {
            if (entry.value().getBody() instanceof RequestSubmitted request) {
              RequestKey key = new RequestKey(entry.value().getApp(), request.getRequestId());
              if (searches.containsKey(key)) {
                found.putIfAbsent(
                    key,
                    Statuses.undecided(
                        key, request.getPriority(), entry.offset(), entry.timestamp()));
              }
            }
          });
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
    try {
      thread.awaitTermination(1, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
