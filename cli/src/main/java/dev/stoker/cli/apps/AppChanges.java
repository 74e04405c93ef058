package dev.stoker.cli.apps;

import dev.stoker.appfile.AppFile;
import dev.stoker.appfile.Durations;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.cli.common.CommandException;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.EventLog;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;

/** Writes an operator's changes to the log, and waits for the engine to accept or refuse each. */
public final class AppChanges implements AutoCloseable {
  private final AppViews views;
  private final EventLog log;
  private final Duration patience;

  private AppChanges(AppViews views, EventLog log, Duration patience) {
    this.views = views;
    this.log = log;
    this.patience = patience;
  }

  /** Connects. The patience is how long each answer may take. */
  public static AppChanges open(Cluster cluster, Duration patience) {
    AppViews views = AppViews.follow(cluster, view -> {});
    try {
      within(
          patience,
          views.caughtUp(),
          "Kafka at " + cluster.bootstrap() + " did not list the apps in time");
      return new AppChanges(views, EventLog.open(cluster, "operator"), patience);
    } catch (RuntimeException e) {
      views.close();
      throw e;
    }
  }

  /**
   * Deploys the app, keeping what {@code stoker scale} has set, and returns its view after that.
   */
  public AppView deploy(AppFile app) {
    return apply(app.name(), id -> new Deployed(id, app.config(), false, false));
  }

  /** Appends the event that the function makes of a fresh change id. A refusal is thrown. */
  AppView apply(String app, Function<String, Object> change) {
    String id = UUID.randomUUID().toString();
    CompletableFuture<AppView> answered = views.whenAnswered(app, id);
    log.append(new Event(app, change.apply(id))).join();
    AppView view =
        within(
            patience,
            answered,
            "no controller answered within %s; the change is in the log, and takes effect once 'stoker controller' or 'stoker dev' runs"
                .formatted(Durations.format(patience.toMillis())));
    Optional<String> refusal = AppViews.refusal(view, id);
    if (refusal.isPresent()) {
      throw new CommandException(app + " is unchanged: " + refusal.get());
    }
    return view;
  }

  /** The app's view, whether or not it is deleted. */
  Optional<AppView> find(String app) {
    return views.get(app);
  }

  /** The view of an app that is deployed. */
  AppView require(String app) {
    return views
        .get(app)
        .filter(view -> !view.getDeleted())
        .orElseThrow(() -> unknown(app, views.all()));
  }

  AppView await(String app, Predicate<AppView> test, Duration limit, String otherwise) {
    return within(limit, views.when(app, test), otherwise);
  }

  static CommandException unknown(String app, Collection<AppView> all) {
    List<String> names =
        all.stream().filter(view -> !view.getDeleted()).map(AppView::getApp).limit(11).toList();
    String known =
        names.isEmpty()
            ? "none is deployed"
            : "there are: "
                + String.join(", ", names.subList(0, Math.min(10, names.size())))
                + (names.size() > 10 ? ", ..." : "");
    return new CommandException("no app is named " + app + "; " + known);
  }

  private static <T> T within(Duration limit, CompletableFuture<T> future, String otherwise) {
    try {
      return future.orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof TimeoutException ? new CommandException(otherwise, e) : e;
    }
  }

  @Override
  public void close() {
    try (views) {
      log.close();
    }
  }
}
