package dev.stoker.lab.log;

import dev.stoker.avro.Snapshot;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Finds the snapshot to begin from, with its parts put together as one. */
final class Snapshots {
  /** Recent stretches are tried first, so that a question about now does not read the week. */
  private static final List<Duration> LOOK_BACK =
      List.of(Duration.ofMinutes(20), Duration.ofHours(6));

  private final Feeds feeds;
  private final TopicPartition partition;
  private final long end;
  private final AppRecords<Snapshot> records;

  Snapshots(Cluster cluster, Feeds feeds, String app) {
    this.feeds = feeds;
    partition = feeds.partition(Topic.SNAPSHOTS, app);
    end = feeds.endOffset(partition);
    records = AppRecords.keyedByApp(cluster, Topic.SNAPSHOTS, app);
  }

  /** The last usable snapshot from before a time. */
  @Nullable Snapshot before(long time, Predicate<Snapshot> usable) {
    if (time <= 0) {
      return null;
    }
    long latest = Math.min(time, System.currentTimeMillis());
    for (Duration back : LOOK_BACK) {
      Snapshot found = lastBefore(time, readFrom(latest - back.toMillis()), usable);
      if (found != null) {
        return found;
      }
    }
    return lastBefore(time, readFrom(0), usable);
  }

  @Nullable Snapshot earliest(Predicate<Snapshot> usable) {
    Feeds.Feed<Snapshot> parts = readFrom(0);
    Snapshot whole = nextWhole(parts);
    while (whole != null && !usable.test(whole)) {
      whole = nextWhole(parts);
    }
    return whole;
  }

  private Feeds.Feed<Snapshot> readFrom(long time) {
    long from = feeds.offsetsAt(List.of(partition), time).getOrDefault(partition, end);
    return feeds.open(partition, from, end, records::decode);
  }

  private static @Nullable Snapshot lastBefore(
      long time, Feeds.Feed<Snapshot> parts, Predicate<Snapshot> usable) {
    Snapshot best = null;
    for (Snapshot s = nextWhole(parts); s != null && s.getTime() < time; s = nextWhole(parts)) {
      best = usable.test(s) ? s : best;
    }
    return best;
  }

  /** Skips a snapshot whose first parts retention has removed. */
  private static @Nullable Snapshot nextWhole(Feeds.Feed<Snapshot> parts) {
    Snapshot whole = null;
    for (Snapshot part = parts.next(); part != null; part = parts.next()) {
      if (part.getPart() == 0) {
        whole = part;
        whole.setEntries(new ArrayList<>(part.getEntries()));
      } else if (whole != null
          && part.getLogOffset() == whole.getLogOffset()
          && part.getPart() == whole.getPart() + 1) {
        whole.getEntries().addAll(part.getEntries());
        whole.setPart(part.getPart());
      } else {
        whole = null;
      }
      if (whole != null && whole.getPart() == whole.getParts() - 1) {
        return whole;
      }
    }
    return null;
  }
}
