package dev.stoker.cli.roles;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.TestServer;

/** An app that echoes, on at most two runners. */
final class EchoApp {
  static final String RUN = "/v1/apps/echo/run";

  private EchoApp() {}

  static String file(Product product, int keepAliveSeconds) {
    return product
        .file(
            "echo.toml",
            """
        name = "echo"
        [runner]
        command = %s
        [scaling]
        max_concurrency = 2
        keep_alive = %d
        """
                .formatted(TestServer.toml(), keepAliveSeconds))
        .toString();
  }
}
