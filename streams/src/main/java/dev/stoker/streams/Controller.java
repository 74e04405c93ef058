package dev.stoker.streams;

import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.ClusterException;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.kafka.TopicSetup;
import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.streams.CloseOptions;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.MissingSourceTopicException;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.errors.TaskAssignmentException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The controller role: the engine and the intake. Any number may run; they share the partitions.
 */
public final class Controller implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Controller.class);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration RESTART_PAUSE = Duration.ofSeconds(1);

  private final Cluster cluster;
  private final Publisher publisher;
  private final Meters meters;
  private final Lag lag;
  private final Patience patience = new Patience();
  private final ScheduledThreadPoolExecutor timer =
      new ScheduledThreadPoolExecutor(1, task -> new Thread(task, "ticks"));
  private final List<KafkaStreams> topologies = new ArrayList<>();
  private final CompletableFuture<Void> started = new CompletableFuture<>();
  private final CompletableFuture<Throwable> failure = new CompletableFuture<>();
  private volatile boolean closing;

  private Controller(Cluster cluster, MeterRegistry registry) {
    this.cluster = cluster;
    this.publisher = Publisher.open(cluster, "ticks", Topic.EVENTS, Topic.DATA);
    this.meters = new Meters(registry);
    this.lag = new Lag(cluster);
    timer.setRemoveOnCancelPolicy(true);
  }

  /** Creates and checks the topics, then starts in the background. */
  public static Controller start(
      Cluster cluster, ControllerSettings settings, MeterRegistry registry) {
    TopicLayout layout = TopicSetup.create(cluster, settings.layout());
    var controller = new Controller(cluster, registry);
    try {
      controller.run(settings, layout, registry);
    } catch (RuntimeException e) {
      controller.close();
      throw e instanceof KafkaException
          ? new ClusterException("cannot start the controller: " + e.getMessage(), e)
          : e;
    }
    return controller;
  }

  private void run(ControllerSettings settings, TopicLayout layout, MeterRegistry registry) {
    EventLog log = event -> publisher.send(Topic.EVENTS, event);
    var engine =
        new EngineTopology(
            cluster,
            layout,
            settings.snapshotInterval(),
            () -> new TickSchedule(log, new ExecutorAlarm(timer)),
            patience,
            meters);
    var intake =
        new IntakeTopology(cluster, new DataWriter(publisher)::writeBody, patience, meters);
    add(
        engine.build(),
        StreamsSettings.engine(cluster, settings, layout.replication()),
        Topic.EVENTS,
        registry);
    add(intake.build(), StreamsSettings.intake(cluster, settings), Topic.REQUESTS, registry);
    topologies.forEach(KafkaStreams::start);
  }

  private void add(
      Topology topology, Map<String, Object> config, Topic<?> input, MeterRegistry registry) {
    var streams = new KafkaStreams(topology, new StreamsConfig(config));
    topologies.add(streams);
    streams.setUncaughtExceptionHandler(this::onThreadFailure);
    streams.setStateListener((now, before) -> onState(now));
    String group = String.valueOf(config.get(StreamsConfig.APPLICATION_ID_CONFIG));
    Gauge.builder("stoker.controller.lag.records", () -> lag.records(group, input))
        .description("Records that no controller has committed yet, over all partitions")
        .tag("topic", input.toString())
        .register(registry);
  }

  private void onState(KafkaStreams.State state) {
    if (ready()) {
      started.complete(null);
    } else if (state == KafkaStreams.State.ERROR && !closing) {
      fail(
          new ClusterException(
              "the controller stopped after an error; STOKER_LIBRARY_LOG=warn shows Kafka's log"));
    }
  }

  /** A new thread resumes from the last commit. Only what no retry can mend ends the controller. */
  private StreamThreadExceptionResponse onThreadFailure(Throwable error) {
    if (closing) {
      return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    }
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      if (cause instanceof Error
          || cause instanceof AuthorizationException
          || cause instanceof MissingSourceTopicException
          || cause instanceof TaskAssignmentException) {
        fail(cluster.explain(cause));
        return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
      }
    }
    LOG.warn("resuming from the last commit: {}", cluster.explain(error).getMessage(), error);
    meters.restarts.increment();
    LockSupport.parkNanos(RESTART_PAUSE.toNanos());
    return StreamThreadExceptionResponse.REPLACE_THREAD;
  }

  private void fail(ClusterException cause) {
    failure.complete(cause);
    started.completeExceptionally(cause);
  }

  /** Whether it has joined the others and restored its share, which may be only standby copies. */
  public boolean ready() {
    return topologies.stream().allMatch(streams -> streams.state() == KafkaStreams.State.RUNNING);
  }

  /** Completes when it is first ready, or fails if it never will be. */
  public CompletableFuture<Void> started() {
    return started;
  }

  /** Completes with the cause if the controller gives up. */
  public CompletableFuture<Throwable> failure() {
    return failure;
  }

  /** Commits, and leaves the group so that a standby takes over without waiting. */
  @Override
  public void close() {
    closing = true;
    patience.stop();
    CloseOptions leave =
        CloseOptions.groupMembershipOperation(CloseOptions.GroupMembershipOperation.LEAVE_GROUP)
            .withTimeout(CLOSE_TIMEOUT);
    topologies.stream()
        .map(
            streams ->
                CompletableFuture.runAsync(
                    () -> streams.close(leave), task -> new Thread(task, "close").start()))
        .toList()
        .forEach(CompletableFuture::join);
    timer.shutdownNow();
    lag.close();
    publisher.close();
  }
}
