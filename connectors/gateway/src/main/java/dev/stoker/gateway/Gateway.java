package dev.stoker.gateway;

import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.access.Keys;
import dev.stoker.gateway.body.Spools;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.call.Apps;
import dev.stoker.gateway.call.Calls;
import dev.stoker.gateway.call.Inbox;
import dev.stoker.gateway.call.Outbox;
import dev.stoker.gateway.call.Sockets;
import dev.stoker.gateway.dashboard.Dashboard;
import dev.stoker.gateway.http.Connections;
import dev.stoker.gateway.http.Metrics;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Site;
import dev.stoker.gateway.protocol.Protocols;
import dev.stoker.gateway.protocol.RegistryRoutes;
import dev.stoker.gateway.protocol.RouteParts;
import dev.stoker.gateway.results.Results;
import dev.stoker.gateway.webhook.Courier;
import dev.stoker.gateway.webhook.Signer;
import dev.stoker.gateway.webhook.Webhooks;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.TopicSetup;
import dev.stoker.kafka.support.Parts;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.BuiltInSchemas;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.http.HttpServer;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running gateway. It keeps nothing that Kafka does not have, so there may be any number. */
public final class Gateway implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Gateway.class);
  private static final long BODY_MEMORY_BYTES = 64L << 20;
  private static final long BODY_DISK_BYTES = 4L << 30;
  private static final long WEBHOOK_MEMORY_BYTES = 16L << 20;
  private static final long WEBHOOK_DISK_BYTES = 1L << 30;
  private static final long KEY_RELOAD_MILLIS = 2000;
  private static final Duration CATCH_UP_WAIT = Duration.ofSeconds(10);
  private static final Duration GRACE = Duration.ofSeconds(5);

  private final Parts parts = new Parts("the gateway");
  private final GatewaySettings settings;
  private final PrometheusMeterRegistry meters;
  private final Vertx vertx;
  private final Context loop;
  private int port;
  private @Nullable String keyFault;

  private Gateway(GatewaySettings settings, PrometheusMeterRegistry meters) {
    this.settings = settings;
    this.meters = meters;
    this.vertx =
        Vertx.vertx(
            new VertxOptions()
                .setEventLoopPoolSize(1)
                .setWorkerPoolSize(8)
                // A loaded machine makes any thread look blocked, and the warning is a stack trace.
                .setMaxEventLoopExecuteTime(Duration.ofSeconds(30).toNanos())
                .setMaxWorkerExecuteTime(Duration.ofHours(1).toNanos())
                .setFileSystemOptions(new FileSystemOptions().setClassPathResolvingEnabled(false)));
    this.loop = vertx.getOrCreateContext();
    parts.add(() -> vertx.close().await(GRACE));
  }

  /**
   * Returns once it listens. It reports itself healthy when it has caught up and the awaited apps
   * are deployed, and serves all of the registry's meters at {@code /metrics}.
   */
  public static Gateway start(
      Cluster cluster,
      GatewaySettings settings,
      Collection<String> awaitedApps,
      PrometheusMeterRegistry meters)
      throws IOException {
    AvroCodec.trustGeneratedClasses();
    TopicSetup.await(cluster);
    Gateway gateway = new Gateway(settings, meters);
    try {
      gateway.assemble(cluster, awaitedApps);
      return gateway;
    } catch (IOException | RuntimeException e) {
      gateway.close();
      throw e;
    }
  }

  public int port() {
    return port;
  }

  /** Its address from this machine, without a closing slash. */
  public String url() {
    return settings.listener().url(port);
  }

  /** Gives calls five seconds to end. Those that are cut off are cancelled; queued ones go on. */
  @Override
  public synchronized void close() {
    parts.close();
  }

  private void assemble(Cluster cluster, Collection<String> awaitedApps) throws IOException {
    StateDirectory state = parts.add(StateDirectory.open(settings.stateDirectory()));
    Publisher publisher = parts.add(Publisher.open(cluster, "gateway", Topic.EVENTS, Topic.DATA));
    Dashboard dashboard = new Dashboard();
    AppViews views = parts.add(AppViews.follow(cluster, dashboard::record));
    Results results =
        parts.add(new Results(loop, cluster, views, state.index(), settings.retention()));
    Inbox inbox = parts.add(new Inbox(loop, cluster));
    Outbox outbox = new Outbox(publisher);
    Spools spools = new Spools(state.path(), BODY_MEMORY_BYTES, BODY_DISK_BYTES);
    Connections connections = new Connections(vertx);
    Guards guards = new Guards(settings.keys());
    Apps apps = new Apps(views);
    Answers answers = new Answers(vertx, inbox, spools);
    Calls calls = new Calls(apps, outbox, results, spools);
    Sockets sockets = new Sockets(apps, outbox, results, inbox, answers, connections);

    Router router = Router.router(vertx);
    EventLog events = event -> publisher.send(Topic.EVENTS, event);
    Site site = new Site(router, cluster, views, events, guards);
    Problems.install(router);
    router.route().handler(connections::called).handler(settings.browsers());
    Readiness readiness = new Readiness(views, results, awaitedApps);
    readiness.mount(router);
    new Metrics(meters).mount(site);
    router.route().handler(readiness::gate);
    Protocols.mount(
        router, new RouteParts(guards, apps, calls, answers, sockets, settings.webhookHosts()));
    if (cluster.registry() instanceof BuiltInSchemas) {
      new RegistryRoutes(site).mount();
    }
    parts.add(dashboard.mount(site));

    meters.getPrometheusRegistry().register(new AppMeters(apps::all));
    gauge("stoker.gateway.connections", connections::open);
    gauge("stoker.gateway.awaited.requests", results::watched);
    gauge("stoker.gateway.body.bytes", spools::heldBytes);
    startWebhooks(cluster, answers, state);
    vertx.setPeriodic(KEY_RELOAD_MILLIS, id -> loop.executeBlocking(this::reloadKeys, true));
    CompletableFuture.allOf(views.caughtUp(), results.caughtUp())
        .completeOnTimeout(null, CATCH_UP_WAIT.toMillis(), TimeUnit.MILLISECONDS)
        .join();
    listen(router, connections);
    parts.add(() -> loop.runOnContext(v -> sockets.goAway()));
  }

  private void startWebhooks(Cluster cluster, Answers answers, StateDirectory state) {
    Signer signer = settings.signer();
    if (signer == null || settings.webhookHosts().isEmpty()) {
      return;
    }
    Courier courier =
        new Courier(
            loop,
            settings.webhookHosts(),
            signer,
            result -> answers.wrap(result, (in, out) -> Protocols.writeWebhook(result, in, out)),
            new Spools(state.path(), WEBHOOK_MEMORY_BYTES, WEBHOOK_DISK_BYTES),
            meters,
            InstantSource.system());
    gauge("stoker.gateway.webhooks.owed", parts.add(new Webhooks(cluster, courier))::owed);
  }

  private void listen(Router router, Connections connections) throws IOException {
    HttpServer server =
        vertx
            .createHttpServer(settings.listener().options())
            .connectionHandler(connections::opened)
            .exceptionHandler(cause -> LOG.debug("a connection failed: {}", cause.getClass()))
            .invalidRequestHandler(Problems::unreadable)
            .requestHandler(router);
    try {
      Future<HttpServer> listening = Future.succeededFuture(server).compose(HttpServer::listen);
      port = listening.toCompletionStage().toCompletableFuture().join().actualPort();
    } catch (CompletionException e) {
      throw settings.listener().explain(e);
    }
    parts.add(() -> server.shutdown(GRACE).await(GRACE.multipliedBy(2)));
  }

  private Keys reloadKeys() {
    try {
      settings.keys().reload();
      keyFault = null;
    } catch (IOException e) {
      if (!e.toString().equals(keyFault)) {
        LOG.warn("keeping the keys that were read earlier: {}", e.getMessage());
      }
      keyFault = e.toString();
    }
    return settings.keys();
  }

  private void gauge(String name, Supplier<Number> value) {
    Gauge.builder(name, value).register(meters);
  }
}
