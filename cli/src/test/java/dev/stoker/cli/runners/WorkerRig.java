package dev.stoker.cli.runners;

import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.TopicLayout;
import dev.stoker.kafka.TopicSetup;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.Map;

/** A broker with Stoker's topics and no controller. */
record WorkerRig(Product product, Child broker, Publisher publisher) implements AutoCloseable {
  static WorkerRig start(Product product) {
    Child broker = product.broker(Map.of());
    TopicSetup.create(product.cluster(), new TopicLayout(1, 1, Duration.ofHours(1)));
    return new WorkerRig(
        product, broker, Publisher.open(product.cluster(), "test", Topic.ASSIGNMENTS, Topic.DATA));
  }

  DrivenWorker worker(String app) {
    return new DrivenWorker(product, publisher, app);
  }

  @Override
  public void close() {
    publisher.close();
  }
}
