package dev.stoker.gateway.results;

import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.TopicDescription;

/** What only the brokers can tell. The id changes if the results topic is created anew. */
record TopicFacts(String resultsId, int logPartitions) {
  static TopicFacts of(Cluster cluster) {
    String results = cluster.name(Topic.RESULTS);
    String log = cluster.name(Topic.EVENTS);
    try (Admin admin = cluster.admin()) {
      Map<String, TopicDescription> topics =
          admin.describeTopics(Set.of(results, log)).allTopicNames().get();
      return new TopicFacts(
          Objects.requireNonNull(topics.get(results)).topicId().toString(),
          Objects.requireNonNull(topics.get(log)).partitions().size());
    } catch (ExecutionException e) {
      throw cluster.explain(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw cluster.explain(e);
    }
  }
}
