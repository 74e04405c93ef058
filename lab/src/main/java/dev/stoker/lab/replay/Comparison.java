package dev.stoker.lab.replay;

import dev.stoker.kafka.Cluster;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Compares one kind of output, event by event. Kafka keeps order only within a key, so that is the
 * order compared.
 */
final class Comparison<T extends SpecificRecord> {
  /** A committed output and the replayed one in its place; one may be missing. */
  record Mismatch(
      String kind, @Nullable SpecificRecord committed, @Nullable SpecificRecord replayed) {}

  private final String kind;
  private final Function<T, String> key;
  private final BiPredicate<T, T> same;
  private final List<Long> horizons;
  private final long latestHorizon;
  private long compared;
  private long unchecked;

  Comparison(String kind, Function<T, String> key, BiPredicate<T, T> same, List<Long> horizons) {
    this.kind = kind;
    this.key = key;
    this.same = same;
    this.horizons = horizons;
    latestHorizon = horizons.stream().mapToLong(Long::longValue).max().orElse(-1);
  }

  void compare(long time, List<T> committed, List<T> replayed, List<Mismatch> mismatches) {
    if (committed.isEmpty() && replayed.isEmpty()) {
      return;
    }
    List<T> left = comparable(committed, time);
    List<T> right = comparable(replayed, time);
    compared += left.size();
    unchecked += replayed.size() - right.size();
    int l = 0;
    int r = 0;
    while (l < left.size() || r < right.size()) {
      int order = l == left.size() ? 1 : r == right.size() ? -1 : order(left.get(l), right.get(r));
      T was = order <= 0 ? left.get(l++) : null;
      T is = order >= 0 ? right.get(r++) : null;
      if (was == null || is == null || !same.test(was, is)) {
        mismatches.add(new Mismatch(kind, was, is));
      }
    }
  }

  long compared() {
    return compared;
  }

  long unchecked() {
    return unchecked;
  }

  private int order(T one, T other) {
    return key.apply(one).compareTo(key.apply(other));
  }

  private List<T> comparable(List<T> outputs, long time) {
    if (outputs.size() <= 1 && time > latestHorizon) {
      return outputs;
    }
    List<T> kept = new ArrayList<>(outputs);
    if (time <= latestHorizon) {
      kept.removeIf(
          each -> time <= horizons.get(Cluster.partitionOf(key.apply(each), horizons.size())));
    }
    kept.sort(Comparator.comparing(key));
    return kept;
  }
}
