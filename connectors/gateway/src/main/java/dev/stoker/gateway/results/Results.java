package dev.stoker.gateway.results;

import dev.stoker.avro.Result;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Waits;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Follower;
import dev.stoker.kafka.Tail;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.schemas.Topic;
import io.vertx.core.Context;
import io.vertx.core.Future;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows the results topic into an index, and tells those who watch a request. */
public final class Results implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Results.class);
  private static final long UPKEEP_MILLIS = 5000;
  private static final int EXPIRE_BATCH = 1000;

  /** Usually enough for the record of a request that another gateway has just taken. */
  private static final Duration TAIL_LAG = Duration.ofMillis(50);

  private static final Duration SEARCH_LIMIT = Duration.ofSeconds(20);

  private final Context loop;
  private final Cluster cluster;
  private final Duration history;
  private final ResultIndex index;
  private final Map<Integer, Long> positions;
  private final Watches watches;
  private final Backlog backlog;
  private final Follower follower;
  private final long upkeepTimer;
  private volatile boolean damaged;

  public Results(Context loop, Cluster cluster, AppViews views, Path directory, Duration retention)
      throws IOException {
    TopicFacts topics = TopicFacts.of(cluster);
    this.watches = new Watches(loop);
    this.loop = loop;
    this.cluster = cluster;
    this.history = Collections.max(List.of(retention, TopicLayout.ID_MEMORY));
    this.index = new ResultIndex(directory, topics.resultsId(), retention, InstantSource.system());
    this.positions = new ConcurrentHashMap<>(index.positions());
    this.backlog = new Backlog(cluster, views, topics.logPartitions(), this::readToEnd);
    try {
      this.follower = openTail().follow(this::advance);
    } catch (RuntimeException e) {
      index.close();
      throw e;
    }
    this.upkeepTimer =
        loop.owner().setPeriodic(UPKEEP_MILLIS, id -> loop.executeBlocking(this::upkeep, true));
  }

  /** Completes once the index has everything that was written before this gateway started. */
  public CompletableFuture<Void> caughtUp() {
    return follower.caughtUp();
  }

  /** Whether a record could not be stored. A restart reads it again. */
  public boolean isDamaged() {
    return damaged;
  }

  /** Begins to watch for a request's records from now on. */
  public Watch watch(RequestKey key) {
    return watches.open(key);
  }

  public int watched() {
    return watches.requests();
  }

  /**
   * The request that has this id already, or none if the id may be submitted. The engine ignores a
   * repeat without a record, so this fails where a submission might be lost that way.
   */
  public Future<Optional<Result>> holderOf(RequestKey key) {
    return loop.executeBlocking(
        () -> {
          // In this order, as a result that expires between the two is still spent.
          Optional<Result> holder = index.get(key).filter(result -> !Statuses.isRefusal(result));
          if (holder.isEmpty() && index.isSpent(key)) {
            throw new HttpError(
                410,
                "result_expired",
                "the request with this Idempotency-Key has finished, and its result is no longer"
                    + " kept; use another key to run it again");
          }
          if (holder.isEmpty() && damaged) {
            throw HttpError.unavailable("the gateway cannot tell whether this key has been used");
          }
          return holder;
        },
        false);
  }

  /** A request that any gateway has acknowledged is found, even while no controller runs. */
  public Future<Optional<Result>> find(RequestKey key) {
    Watch watch = watch(key);
    Future<Optional<Result>> arrival = watch.until(any -> true).map(Optional::of);
    return known(key)
        .compose(found -> orElse(found, () -> Waits.atMost(TAIL_LAG, arrival, Optional::empty)))
        .compose(found -> orElse(found, () -> search(key)))
        .andThen(either -> watch.close());
  }

  public int queuePosition(Result result) {
    return index.queuePosition(result);
  }

  @Override
  public void close() {
    loop.owner().cancelTimer(upkeepTimer);
    backlog.close();
    follower.close();
    savePositions();
    index.close();
  }

  private Future<Optional<Result>> known(RequestKey key) {
    return loop.executeBlocking(() -> index.get(key), false);
  }

  private Future<Optional<Result>> search(RequestKey key) {
    HttpError unreachable = HttpError.unavailable("the request cannot be looked up in Kafka now");
    return Waits.orFail(SEARCH_LIMIT, Waits.onLoop(backlog.search(key)), unreachable)
        .recover(cause -> Future.failedFuture(unreachable))
        .compose(undecided -> known(key).map(decided -> decided.or(() -> undecided)));
  }

  private static Future<Optional<Result>> orElse(
      Optional<Result> found, Supplier<Future<Optional<Result>>> next) {
    return found.isPresent() ? Future.succeededFuture(found) : next.get();
  }

  private Tail<Result> openTail() {
    Tail<Result> tail =
        Tail.of(cluster, Topic.RESULTS)
            .uncommitted()
            .fromTime(System.currentTimeMillis() - history.toMillis())
            .open();
    positions.forEach(tail::seek);
    return tail;
  }

  private void readToEnd() {
    try (Tail<Result> tail = openTail()) {
      tail.readToEnd(entry -> accept(entry.value()));
    }
  }

  private void advance(Tail.Entry<Result> entry) {
    accept(entry.value());
    if (!damaged) {
      positions.put(entry.partition(), entry.offset() + 1);
    }
  }

  private void accept(Result result) {
    try {
      if (!index.put(result)) {
        return;
      }
    } catch (UncheckedIOException e) {
      if (!damaged) {
        LOG.error("{}; restart the gateway once that is mended", e.getMessage());
      }
      damaged = true;
    }
    watches.tell(result);
  }

  private int upkeep() {
    savePositions();
    return inBatches(index::expire) + inBatches(index::forget);
  }

  /** Between batches the index is free for calls. */
  private static int inBatches(IntUnaryOperator step) {
    int total = 0;
    for (int done = EXPIRE_BATCH; done == EXPIRE_BATCH; total += done) {
      done = step.applyAsInt(EXPIRE_BATCH);
    }
    return total;
  }

  private void savePositions() {
    positions.forEach(index::savePosition);
  }
}
