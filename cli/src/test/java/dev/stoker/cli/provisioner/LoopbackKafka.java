package dev.stoker.cli.provisioner;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.testserver.TestServer;
import java.util.List;
import org.testcontainers.containers.BindMode;
import org.testcontainers.kafka.KafkaContainer;
import org.testcontainers.utility.DockerImageName;

/** Testcontainers' Kafka on the host's network, since an engine without a bridge maps no ports. */
final class LoopbackKafka extends KafkaContainer {
  private final int port;

  LoopbackKafka(int port) {
    super(DockerImageName.parse(Docker.KAFKA).asCompatibleSubstituteFor("apache/kafka"));
    this.port = port;
    setExposedPorts(List.of());
    withNetworkMode("host");
    withImagePullPolicy(image -> false);
    withFileSystemBind(TestServer.classes().toString(), "/classes", BindMode.READ_ONLY);
    withStartupTimeout(Product.PATIENCE);
  }

  @Override
  protected void configure() {
    super.configure();
    int quorum = Product.freePort();
    withEnv("PORT", Integer.toString(port));
    withEnv(
        "KAFKA_LISTENERS",
        "PLAINTEXT://127.0.0.1:%d,CONTROLLER://127.0.0.1:%d".formatted(port, quorum));
    withEnv("KAFKA_CONTROLLER_QUORUM_VOTERS", "1@127.0.0.1:" + quorum);
    withEnv("KAFKA_INTER_BROKER_LISTENER_NAME", "PLAINTEXT");
  }

  @Override
  public String getBootstrapServers() {
    return "127.0.0.1:" + port;
  }
}
