package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** An installation's controllers, each with a state directory of its own. */
final class Controllers {
  final List<Role> all = new ArrayList<>();
  private final Product product;
  private final int partitions;

  Controllers(Product product, int count, int partitions) {
    this.product = product;
    this.partitions = partitions;
    while (all.size() < count) {
      add();
    }
  }

  Role add() {
    Role added =
        product.role("controller", "--partitions=" + partitions, "--data=" + data(all.size()));
    all.add(added);
    return added;
  }

  Path data(Role controller) {
    return data(all.indexOf(controller));
  }

  private Path data(int index) {
    return product.directory().resolve("controller" + index);
  }

  /** Waits until all have joined and each partition has its owner, and gives the busiest. */
  Role awaitActive() {
    return eventually("an owner for each partition").until(this::busiest, found -> found != null);
  }

  private Role busiest() {
    if (!all.stream().allMatch(each -> each.http().healthy())) {
      return null;
    }
    List<Integer> shares = all.stream().map(Controllers::share).toList();
    return shares.stream().mapToInt(share -> share).sum() == partitions
        ? all.get(shares.indexOf(shares.stream().max(Integer::compare).orElseThrow()))
        : null;
  }

  void restart(Role controller) {
    controller.process().restart();
    controller.awaitHealthy();
  }

  void assertNoEngineFailed() {
    assertThat(all).allMatch(each -> metric(each, "engine_failures_total") == 0);
  }

  /** The partitions for which it is active. */
  static int share(Role controller) {
    return metric(controller, "partitions");
  }

  private static int metric(Role controller, String name) {
    String prefix = "stoker_controller_" + name + " ";
    return controller
        .http()
        .get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(prefix))
        .map(line -> (int) Double.parseDouble(line.substring(prefix.length())))
        .findFirst()
        .orElseThrow();
  }
}
