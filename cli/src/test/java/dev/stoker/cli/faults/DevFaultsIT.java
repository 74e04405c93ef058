package dev.stoker.cli.faults;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class DevFaultsIT {
  @RegisterExtension static final Product product = new Product(DevFaultsIT.class);

  @Test
  void allOfDevIsKilledAndRestartedOnTheSameData() {
    Role dev = product.dev("--data=data");
    try (var drill = new Drill(product, dev)) {
      for (int trial = 0; trial < (Drill.FULL ? 3 : 1); trial++) {
        drill.survive(
            "kill -9 and restart of stoker dev",
            () -> {
              dev.process().kill();
              dev.process().restart();
              dev.awaitHealthy();
            });
      }
      drill.finish(dev.process(), Drill.APP);
    }
  }
}
