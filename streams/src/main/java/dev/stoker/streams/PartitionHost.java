package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Deleted;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RolledBack;
import dev.stoker.engine.config.ConfigCheck;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.streams.errors.StreamsException;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Feeds one partition of the log to its apps' engines, for as long as this controller owns it. An
 * engine is loaded by its app's next event and dropped after a quiet minute, so neither a takeover
 * nor the heap pays for apps at rest.
 */
final class PartitionHost implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PartitionHost.class);
  private static final long VIEW_INTERVAL_MILLIS = 1_000;
  private static final Duration VIEW_CHECK = Duration.ofMillis(100);
  private static final long EVICT_AFTER_MILLIS = 60_000;

  /**
   * Beyond these, a command waits for the regular commit, so that commits cannot crowd out work.
   */
  private static final int EARLY_COMMITS_PER_SECOND = 10;

  private record OwedView(long dueAt, HostedApp app) {}

  private final EngineTopology setup;
  private final ProcessorContext<byte[], byte[]> context;
  private final AppStores stores;
  private final Outbox outbox;
  private final TickSchedule ticks;

  /** In order of last use. */
  private final Map<String, HostedApp> apps = new LinkedHashMap<>(16, 0.75f, true);

  private final Set<HostedApp> unsaved = new HashSet<>();
  private final Queue<OwedView> owedViews =
      new PriorityQueue<>(Comparator.comparingLong(OwedView::dueAt));
  private @Nullable Cancellable viewTimer;
  private long commitSecond;
  private int earlyCommits;
  private long lastDelayMillis = -1;

  PartitionHost(EngineTopology setup, ProcessorContext<byte[], byte[]> context) {
    this.setup = setup;
    this.context = context;
    this.stores = new AppStores(context);
    this.outbox = new Outbox(setup.cluster());
    this.ticks = setup.ticks().get();
    stores.forEachBookmark(
        (app, bookmark) -> {
          ticks.set(app, bookmark.deadline());
          if (bookmark.viewOwed()) {
            oweView(load(app));
          }
        });
    context.<BeforeCommit>getStateStore(BeforeCommit.NAME).run(this::save);
    setup.meters().partitions.incrementAndGet();
  }

  void process(Record<byte[], byte[]> record) {
    RecordMetadata at = context.recordMetadata().orElseThrow();
    try {
      apply(read(record, at.partition()), record.timestamp(), at.offset());
    } catch (BadRecordException e) {
      outbox.add(Topic.DEAD_LETTERS, DeadLetters.of(record, at, String.valueOf(e.getMessage())));
      outbox.send(context);
      setup.meters().deadLetters(Topic.EVENTS).increment();
    }
  }

  private Event read(Record<byte[], byte[]> record, int partition) {
    String app = record.key() == null ? "" : new String(record.key(), UTF_8);
    if (!ConfigCheck.isAppName(app)) {
      throw new BadRecordException("the key is not an app's name");
    }
    if (Cluster.partitionOf(app, setup.layout().partitions()) != partition) {
      throw new BadRecordException(
          "the log of "
              + app
              + " is in another partition; write to "
              + setup.cluster().name(Topic.REQUESTS));
    }
    Event event =
        setup.patience().outlast(() -> setup.cluster().format(Topic.EVENTS).decode(record.value()));
    if (!event.getApp().equals(app)) {
      throw new BadRecordException("the key is " + app + " but the event is another app's");
    }
    return event;
  }

  private void apply(Event event, long timestamp, long offset) {
    HostedApp app = load(event.getApp());
    if (app.hasApplied(timestamp, offset)) {
      return;
    }
    long deadline = app.deadline();
    try {
      app.apply(event, timestamp, offset, outbox);
    } catch (StreamsException storeFailure) {
      throw storeFailure;
    } catch (RuntimeException e) {
      engineFailed(app, e);
      throw new BadRecordException("the engine failed on this event: " + e, e);
    } finally {
      keep(app, deadline, timestamp);
    }
    boolean commands = outbox.holds(Topic.COMMANDS);
    outbox.send(context);
    setup.meters().events.increment();
    lastDelayMillis = Math.max(0, app.usedAt - timestamp);
    if (!app.exists()) {
      return;
    }
    boolean change = isChange(event.getBody());
    if (change || (!app.viewOwed && isViewDue(app.viewDueAt))) {
      publishView(app);
    } else if (!app.viewOwed) {
      oweView(app);
    }
    publish(
        app,
        () ->
            app.snapshotIfDue(timestamp, setup.snapshotInterval().toMillis())
                .forEach(part -> outbox.add(Topic.SNAPSHOTS, part)));
    if (commands || change) {
      commitEarly();
    }
  }

  private HostedApp load(String name) {
    HostedApp app = apps.computeIfAbsent(name, unused -> new HostedApp(name, stores));
    app.usedAt = context.currentSystemTimeMs();
    return app;
  }

  private void keep(HostedApp app, long previousDeadline, long timestamp) {
    if (!app.exists()) {
      apps.remove(app.name);
      return;
    }
    unsaved.add(app);
    if (app.deadline() != previousDeadline) {
      ticks.observe(timestamp);
      ticks.set(app.name, app.deadline());
    }
  }

  /** Whether an operator is waiting to read the verdict in the view. */
  private static boolean isChange(Object body) {
    return body instanceof Deployed
        || body instanceof Rescaled
        || body instanceof RolledBack
        || body instanceof Deleted;
  }

  /** Those who read committed records, provisioners above all, should not wait out the interval. */
  private void commitEarly() {
    long second = context.currentSystemTimeMs() / 1_000;
    earlyCommits = second == commitSecond ? earlyCommits + 1 : 1;
    commitSecond = second;
    if (earlyCommits <= EARLY_COMMITS_PER_SECOND) {
      context.commit();
    }
  }

  /** The second test is for a clock that was set back. */
  private boolean isViewDue(long dueAt) {
    long now = context.currentSystemTimeMs();
    return dueAt <= now || dueAt > now + VIEW_INTERVAL_MILLIS;
  }

  private void oweView(HostedApp app) {
    app.viewOwed = true;
    owedViews.add(new OwedView(app.viewDueAt, app));
    // The timer runs only while views are owed: each firing makes Kafka Streams commit.
    if (viewTimer == null) {
      viewTimer =
          context.schedule(VIEW_CHECK, PunctuationType.WALL_CLOCK_TIME, now -> publishOwedViews());
    }
  }

  private void publishOwedViews() {
    while (!owedViews.isEmpty() && isViewDue(owedViews.element().dueAt())) {
      OwedView owed = owedViews.remove();
      // A change may have published it since.
      if (owed.app().viewOwed && owed.app().viewDueAt == owed.dueAt()) {
        publishView(owed.app());
      }
    }
    if (owedViews.isEmpty() && viewTimer != null) {
      viewTimer.cancel();
      viewTimer = null;
    }
  }

  private void publishView(HostedApp app) {
    app.viewOwed = false;
    app.viewDueAt = context.currentSystemTimeMs() + VIEW_INTERVAL_MILLIS;
    unsaved.add(app);
    publish(app, () -> outbox.add(Topic.APPS, app.view()));
  }

  /** Dispatch goes on even if a report about it cannot be made. */
  private void publish(HostedApp app, Runnable report) {
    try {
      report.run();
    } catch (RuntimeException e) {
      outbox.discard();
      engineFailed(app, e);
    }
    outbox.send(context);
  }

  private void engineFailed(HostedApp app, RuntimeException failure) {
    setup.meters().engineFailures.increment();
    LOG.error("the engine failed for {}", app.name, failure);
  }

  private void save() {
    unsaved.forEach(HostedApp::save);
    unsaved.clear();
    long quietSince = context.currentSystemTimeMs() - EVICT_AFTER_MILLIS;
    for (Iterator<HostedApp> oldest = apps.values().iterator(); oldest.hasNext(); ) {
      HostedApp app = oldest.next();
      if (app.usedAt > quietSince || app.viewOwed) {
        break;
      }
      oldest.remove();
    }
    if (lastDelayMillis >= 0) {
      setup.meters().eventDelay.record(lastDelayMillis, TimeUnit.MILLISECONDS);
      lastDelayMillis = -1;
    }
  }

  @Override
  public void close() {
    // Whatever is unsaved now belongs to an aborted transaction.
    unsaved.clear();
    ticks.close();
    setup.meters().partitions.decrementAndGet();
  }
}
