package dev.stoker.kafka;

import dev.stoker.avro.AppView;
import dev.stoker.avro.ChangeVerdict;
import dev.stoker.schemas.Topic;
import java.util.Collection;
import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The latest committed view of each app. Deleted apps are included; their views say so. */
public final class AppViews implements AutoCloseable {
  private final SortedMap<String, AppView> views = new ConcurrentSkipListMap<>();
  private final Set<Consumer<AppView>> waiters = ConcurrentHashMap.newKeySet();
  private final Follower follower;

  private AppViews(TailBuilder<AppView> source, Consumer<AppView> listener) {
    follower =
        source
            .open()
            .follow(
                entry -> {
                  AppView view = entry.value();
                  views.put(view.getApp(), view);
                  waiters.forEach(waiter -> waiter.accept(view));
                  listener.accept(view);
                });
  }

  /** Every app as it is now, by name. */
  public static SortedMap<String, AppView> read(Cluster cluster) {
    return read(Tail.of(cluster, Topic.APPS));
  }

  public static Optional<AppView> read(Cluster cluster, String app) {
    return Optional.ofNullable(read(Tail.of(cluster, Topic.APPS).key(app)).get(app));
  }

  private static SortedMap<String, AppView> read(TailBuilder<AppView> source) {
    SortedMap<String, AppView> latest = new TreeMap<>();
    try (Tail<AppView> tail = source.open()) {
      tail.readToEnd(entry -> latest.put(entry.value().getApp(), entry.value()));
    }
    return latest;
  }

  /**
   * Keeps up with every app. The listener gets each view, old ones first, on the reading thread.
   */
  public static AppViews follow(Cluster cluster, Consumer<AppView> listener) {
    return new AppViews(Tail.of(cluster, Topic.APPS), listener);
  }

  /** Completes once the views that existed on opening have been read. */
  public CompletableFuture<Void> caughtUp() {
    return follower.caughtUp();
  }

  public Optional<AppView> get(String app) {
    return Optional.ofNullable(views.get(app));
  }

  /** A live collection, sorted by name. */
  public Collection<AppView> all() {
    return Collections.unmodifiableCollection(views.values());
  }

  /** The present or next view of an app that passes a test. End the wait with {@code orTimeout}. */
  @SuppressWarnings("FutureReturnValueIgnored") // The clean-up cannot fail.
  public CompletableFuture<AppView> when(String app, Predicate<AppView> test) {
    var found = new CompletableFuture<AppView>();
    Consumer<AppView> waiter =
        view -> {
          if (view.getApp().equals(app) && test.test(view)) {
            found.complete(view);
          }
        };
    waiters.add(waiter);
    found.whenComplete((view, error) -> waiters.remove(waiter));
    get(app).ifPresent(waiter);
    return found;
  }

  /**
   * The view in which the engine answers a change. Call this before appending the change: later
   * ones could push its verdict out of the latest view.
   */
  public CompletableFuture<AppView> whenAnswered(String app, String changeId) {
    return when(app, view -> verdict(view, changeId).isPresent());
  }

  /** Why the change was refused, if it was, from the view that {@link #whenAnswered} gave. */
  public static Optional<String> refusal(AppView answer, String changeId) {
    return Optional.ofNullable(verdict(answer, changeId).orElseThrow().getRefusal());
  }

  private static Optional<ChangeVerdict> verdict(AppView view, String changeId) {
    return view.getVerdicts().stream()
        .filter(each -> each.getChangeId().equals(changeId))
        .findAny();
  }

  @Override
  public void close() {
    follower.close();
  }
}
