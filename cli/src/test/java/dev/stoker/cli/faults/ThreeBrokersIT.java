package dev.stoker.cli.faults;

import static dev.stoker.cli.harness.Product.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.common.TopicPartitionInfo;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("long")
class ThreeBrokersIT {
  @RegisterExtension static final Product product = new Product(ThreeBrokersIT.class);

  /** In turn, so that the log's leader, each coordinator and the quorum's leader are all hit. */
  @Test
  void eachBrokerIsKilledInTurn() throws Exception {
    List<Child> brokers = product.threeBrokers();
    var controllers = new Controllers(product, 2, 1);
    Role gateway = product.role("gateway");
    Role provisioner = product.role("provisioner").awaitHealthy();
    controllers.awaitActive();
    try (Admin admin = product.cluster().admin();
        var drill = new Drill(product, gateway.awaitHealthy())) {
      assertThat(partitions(admin)).allMatch(partition -> partition.replicas().size() == 3);
      for (Child broker : brokers) {
        eventually("three copies of everything")
            .ignoreException(ExecutionException.class)
            .until(() -> partitions(admin).stream().allMatch(each -> each.isr().size() == 3));
        drill.survive("kill -9 of one broker in three", broker::kill);
        Product.awaitBroker(broker.restart());
      }
      drill.finish(provisioner.process(), Drill.APP);
    }
  }

  private static List<TopicPartitionInfo> partitions(Admin admin) throws Exception {
    var names = admin.listTopics(new ListTopicsOptions().listInternal(true)).names().get();
    return admin.describeTopics(names).allTopicNames().get().values().stream()
        .flatMap(topic -> topic.partitions().stream())
        .toList();
  }
}
