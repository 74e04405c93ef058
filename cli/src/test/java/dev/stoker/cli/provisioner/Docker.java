package dev.stoker.cli.provisioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** The Docker engine that {@code DOCKER_HOST} names, and images made on it for one test run. */
final class Docker {
  static final String HOST = System.getenv().getOrDefault("DOCKER_HOST", "");
  static final String SOCKET = HOST.replaceFirst("^unix://", "");
  static final String TAG = UUID.randomUUID().toString().substring(0, 8);
  static final String STOKER = "stoker-test:" + TAG;
  static final String SERVER = "stoker-test-server:" + TAG;
  static final String KAFKA = "stoker-test-kafka:" + TAG;

  private final Product product;

  /** Skips the test if there is no engine; in CI, fails it. */
  Docker(Product product) {
    this.product = product;
    if (!HOST.startsWith("unix://")) {
      String reason =
          "The Docker tests need Linux and DOCKER_HOST=unix://...; '.ci/with-docker mvn verify' starts an engine for them.";
      assertThat(System.getenv("CI"))
          .as("In CI no test may be skipped. %s", reason)
          .isNotEqualTo("true");
      System.err.println("SKIPPED: " + reason);
      abort(reason);
    }
    // Testcontainers would look for some other engine if this one did not answer.
    run("version");
  }

  void makeImages() {
    Path script = Product.ROOT.resolve("cli/src/test/resources/docker/make-images.sh");
    Path work = product.directory().resolve("image");
    finish(
        product.program(
            "images",
            List.of(
                script.toString(),
                Product.ROOT.toString(),
                System.getProperty("java.home"),
                work.toString(),
                TAG)));
  }

  /** Runs the docker command to its end, and gives the lines of its output. */
  List<String> run(String... args) {
    return finish(start(args)).lines().toList();
  }

  Child start(String... args) {
    List<String> command = new ArrayList<>(List.of("docker"));
    command.addAll(List.of(args));
    return product.program("docker", command);
  }

  /** The names of the containers made from an image, stopped ones included. */
  List<String> containersOf(String image) {
    return run("ps", "--all", "--filter=ancestor=" + image, "--format={{.Names}}");
  }

  /** Removes all that this run has made. */
  void clean() {
    for (String image : List.of(STOKER, SERVER)) {
      for (String container : containersOf(image)) {
        String volumes =
            run("inspect", "--format={{range .Mounts}}{{.Name}} {{end}}", container).get(0);
        run("rm", "--force", container);
        volumes
            .strip()
            .lines()
            .flatMap(line -> List.of(line.split(" +")).stream())
            .forEach(volume -> start("volume", "rm", volume).awaitExit());
      }
    }
    start("rmi", KAFKA, STOKER, SERVER, "stoker-test-java:" + TAG).awaitExit();
  }

  private static String finish(Child child) {
    assertThat(child.awaitExit()).as(child::err).isZero();
    return child.out();
  }
}
