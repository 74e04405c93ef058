package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.cli.faults.Traffic.Sent;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.lab.log.ClusterLog;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.replay.Replay;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("long")
class ThousandAppsIT {
  @RegisterExtension static final Product product = new Product(ThousandAppsIT.class);

  private static final List<String> APPS =
      IntStream.range(0, 1_000).mapToObj(i -> "app" + i).toList();
  private static final int REPLAY_EVERY = 50;

  @Test
  void twoControllersShareThemAndAThirdJoinsUnderLoad() {
    product.broker(Map.of());
    var controllers = new Controllers(product, 2, 6);
    Role gateway = product.role("gateway");
    var machines = product.file("machines.toml", "[[machine]]\ntype = 'cpu'\ncount = 4\n");
    Role provisioner = product.role("provisioner", "--machines=" + machines).awaitHealthy();
    awaitShares(controllers, 3);
    try (var standIns = new StandIns(product.cluster(), APPS);
        var drill = new Drill(product, gateway.awaitHealthy())) {
      drill.alsoCount(standIns::runs);
      APPS.forEach(app -> standIns.append(app, deployment()));
      for (String app : APPS) {
        eventually("the gateway to know " + app)
            .until(() -> gateway.http().get("/v1/apps/" + app).statusCode() == 200);
      }
      drill.traffic.flow(APPS, 100);
      awaitARequestForEach(drill, 0);

      drill.survive(
          "a third controller joins 1,000 apps",
          () -> {
            controllers.add().awaitHealthy();
            awaitShares(controllers, 2);
          });
      awaitARequestForEach(drill, drill.traffic.latest());

      drill.finish(provisioner.process(), Drill.APP);
      controllers.assertNoEngineFailed();
    }
    for (int i = 0; i < APPS.size(); i += REPLAY_EVERY) {
      var report = Replay.run(new ClusterLog(product.cluster(), APPS.get(i)), Span.ALL);
      assertThat(report.differences()).as("%s", report).isZero();
      assertThat(report.results()).isGreaterThanOrEqualTo(4);
    }
  }

  private static Deployed deployment() {
    var runner =
        RunnerSpec.newBuilder()
            .setCommand(List.of("unused"))
            .setMachineTypes(List.of(StandIns.MACHINE_TYPE));
    var scaling = Scaling.newBuilder().setMinRunners(1).setMaxRunners(1);
    var config = AppConfig.newBuilder().setRunner(runner.build()).setScaling(scaling.build());
    return Deployed.newBuilder().setChangeId("first").setConfig(config.build()).build();
  }

  private static void awaitShares(Controllers controllers, int share) {
    controllers.awaitActive();
    eventually("equal shares")
        .untilAsserted(
            () -> assertThat(controllers.all).extracting(Controllers::share).containsOnly(share));
  }

  private static void awaitARequestForEach(Drill drill, int after) {
    eventually("a request for each app")
        .until(
            () ->
                drill.traffic.acknowledged().stream()
                        .filter(sent -> sent.number() > after)
                        .map(Sent::app)
                        .distinct()
                        .count()
                    > APPS.size());
    drill.promise.awaitOutcomes(drill.traffic.acknowledged());
  }
}
