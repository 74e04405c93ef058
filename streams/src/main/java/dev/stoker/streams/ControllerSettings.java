package dev.stoker.streams;

import dev.stoker.kafka.TopicLayout;
import java.nio.file.Path;
import java.time.Duration;

/**
 * How one controller runs.
 *
 * @param layout for the topics that do not exist yet
 * @param stateDirectory for its local copy of the stores, which Kafka can always restore
 * @param threads that run engines
 * @param snapshotInterval the least log time between two snapshots of an app
 * @param alone whether no other controller can exist, so that a restart need not wait for the
 *     crashed process's session to expire
 */
public record ControllerSettings(
    TopicLayout layout,
    Path stateDirectory,
    int threads,
    Duration snapshotInterval,
    boolean alone) {
  public static final Duration DEFAULT_SNAPSHOT_INTERVAL = Duration.ofMinutes(10);
}
