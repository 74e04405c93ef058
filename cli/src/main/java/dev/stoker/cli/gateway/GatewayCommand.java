package dev.stoker.cli.gateway;

import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.Lifetime;
import dev.stoker.cli.common.RocksLibrary;
import dev.stoker.gateway.Gateway;
import dev.stoker.gateway.GatewaySettings;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs a gateway until it is told to stop. */
@Command(
    name = "gateway",
    description = "Serve the HTTP routes and the dashboard. Any gateway answers for any request.",
    footer = {
      "%nExamples:",
      "  stoker gateway --bootstrap kafka:9092",
      "  stoker gateway --host 0.0.0.0 --keys keys.txt --tls-cert cert.pem --tls-key key.pem"
    })
public final class GatewayCommand implements Callable<Integer> {
  @Mixin private GatewayOptions options;
  @Mixin private ClusterOptions cluster;

  @Option(
      names = "--state",
      paramLabel = "DIR",
      order = 41,
      description = "Keep the index of results here, so that a restart need not build it again.")
  private @Nullable Path state;

  @Override
  public Integer call() throws IOException {
    GatewaySettings settings = options.settings(state);
    var meters = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    new JvmMemoryMetrics().bindTo(meters);
    new UptimeMetrics().bindTo(meters);
    RocksLibrary.load();
    try (var lifetime = new Lifetime()) {
      Gateway gateway = lifetime.add(Gateway.start(cluster.cluster(), settings, List.of(), meters));
      LoggerFactory.getLogger(GatewayCommand.class).info("serving at {}", gateway.url());
      lifetime.await();
    }
    return 0;
  }
}
