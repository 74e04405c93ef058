package dev.stoker.provisioner;

import dev.stoker.kafka.Cluster;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.GroupListing;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.errors.GroupIdNotFoundException;

/** Which provisioners are running, from the consumer groups that each {@link Presence} joins. */
public final class Roster {
  /** A member's client name is this and its host. */
  static final String CLIENT = "provisioner-on-";

  private Roster() {}

  /** The hosts whose provisioners are running. */
  public static SortedSet<String> hosts(Cluster cluster) {
    SortedSet<String> hosts = new TreeSet<>();
    try (Admin admin = cluster.admin()) {
      for (GroupListing listing : await(cluster, admin.listGroups().valid())) {
        if (listing.groupId().startsWith(group(cluster, ""))) {
          members(cluster, admin, listing.groupId())
              .forEach(member -> hosts.add(hostOf(cluster, member)));
        }
      }
    }
    return hosts;
  }

  /** The host of a provisioner that has this id and another token. */
  static Optional<String> rival(Cluster cluster, Admin admin, String id, String token) {
    return members(cluster, admin, group(cluster, id)).stream()
        .filter(member -> !member.groupInstanceId().equals(Optional.of(token)))
        .map(member -> hostOf(cluster, member))
        .findFirst();
  }

  private static Collection<MemberDescription> members(Cluster cluster, Admin admin, String group) {
    try {
      return await(cluster, admin.describeConsumerGroups(List.of(group)).all()).values().stream()
          .flatMap(description -> description.members().stream())
          .toList();
    } catch (GroupIdNotFoundException e) {
      return List.of();
    }
  }

  static <T> T await(Cluster cluster, KafkaFuture<T> answer) {
    try {
      return answer.toCompletionStage().toCompletableFuture().join();
    } catch (CompletionException | KafkaException e) {
      throw e.getCause() instanceof GroupIdNotFoundException absent ? absent : cluster.explain(e);
    }
  }

  private static String hostOf(Cluster cluster, MemberDescription member) {
    String client = member.clientId();
    return client.substring(Math.min(client.length(), (cluster.prefix() + "-" + CLIENT).length()));
  }

  static String group(Cluster cluster, String id) {
    return cluster.prefix() + ".provisioner." + id;
  }
}
