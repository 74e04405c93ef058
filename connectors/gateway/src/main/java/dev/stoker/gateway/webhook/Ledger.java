package dev.stoker.gateway.webhook;

import java.util.TreeSet;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.jspecify.annotations.Nullable;

/**
 * Which of a partition's webhooks are still owed. A committed offset alone would repeat everything
 * after the oldest of them, so the commit's metadata also has how far reading got and which offsets
 * before that are owed: {@code 2s,5,1} in base 36, each a distance back from the one before. If too
 * many are owed to list, it claims less reading, and a successor repeats what came after.
 */
final class Ledger {
  private static final int RADIX = 36;

  /** The list must fit the 4,096 bytes that a broker allows a commit's metadata. */
  private static final int MOST_LISTED = 500;

  private final TreeSet<Long> inherited = new TreeSet<>();
  private final TreeSet<Long> open = new TreeSet<>();
  private long readUpTo;

  /** Metadata that is not ours leaves the plain offset, from which everything is owed. */
  static Ledger from(@Nullable OffsetAndMetadata committed) {
    Ledger ledger = new Ledger();
    if (committed == null || !committed.metadata().matches("[0-9a-z,]+")) {
      return ledger;
    }
    try {
      String[] numbers = committed.metadata().split(",", -1);
      ledger.readUpTo = Long.parseLong(numbers[0], RADIX);
      long offset = ledger.readUpTo;
      for (int i = 1; i < numbers.length; i++) {
        offset -= Long.parseLong(numbers[i], RADIX);
        ledger.inherited.add(offset);
      }
      return offset == committed.offset() ? ledger : new Ledger();
    } catch (NumberFormatException e) {
      return new Ledger();
    }
  }

  /** Whether the webhook of the record at this offset, which is not yet read, is still owed. */
  boolean owes(long offset) {
    return offset >= readUpTo || inherited.contains(offset);
  }

  /** Notes a record, in order. A webhook that is owed stays so until it is settled. */
  void read(long offset, boolean hasWebhook) {
    if (hasWebhook && owes(offset)) {
      open.add(offset);
    }
    inherited.headSet(offset, true).clear();
    readUpTo = Math.max(readUpTo, offset + 1);
  }

  void settle(long offset) {
    open.remove(offset);
  }

  /** Null until there is something to say. */
  @Nullable OffsetAndMetadata commit() {
    if (readUpTo == 0) {
      return null;
    }
    TreeSet<Long> owed = new TreeSet<>(open);
    owed.addAll(inherited);
    long listedUpTo = owed.stream().skip(MOST_LISTED).findFirst().orElse(readUpTo);
    StringBuilder metadata = new StringBuilder(Long.toString(listedUpTo, RADIX));
    long previous = listedUpTo;
    for (long offset : owed.headSet(listedUpTo, false).descendingSet()) {
      metadata.append(',').append(Long.toString(previous - offset, RADIX));
      previous = offset;
    }
    return new OffsetAndMetadata(previous, metadata.toString());
  }
}
