package dev.stoker.gateway.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.junit.jupiter.api.Test;

class LedgerTest {
  @Property(seed = "1", tries = 500)
  void successorOwesExactlyWhatWasNotSettled(
      @ForAll @Size(min = 1, max = 40) List<@IntRange(max = 2) Integer> records,
      @ForAll @IntRange(max = 40) int readAgain) {
    // 0 has no webhook, 1 was delivered and 2 was not.
    Ledger first = Ledger.from(null);
    for (int offset = 0; offset < records.size(); offset++) {
      first.read(offset, records.get(offset) > 0);
      if (records.get(offset) == 1) {
        first.settle(offset);
      }
    }
    Ledger second = Ledger.from(first.commit());
    for (long offset = first.commit().offset();
        offset < Math.min(readAgain, records.size());
        offset++) {
      second.read(offset, records.get((int) offset) > 0);
    }

    OffsetAndMetadata handedOver = second.commit();
    Ledger third = Ledger.from(handedOver);

    for (int offset = 0; offset < records.size(); offset++) {
      assertThat(offset >= handedOver.offset() && third.owes(offset))
          .isEqualTo(records.get(offset) == 2);
    }
    assertThat(third.owes(records.size())).isTrue();
  }

  @Property(seed = "1", tries = 300)
  void foreignMetadataLosesNothing(@ForAll String metadata) {
    assertThat(Ledger.from(new OffsetAndMetadata(123_456_789, metadata)).owes(123_456_789))
        .isTrue();
  }

  @Test
  void successorOfMoreThanCanBeListedRepeatsSomeAndLosesNone() {
    Ledger first = Ledger.from(null);
    for (long offset = 0; offset < 2000; offset++) {
      first.read(offset, true);
      if (offset % 2 == 1) {
        first.settle(offset);
      }
    }

    Ledger second = Ledger.from(first.commit());

    for (long offset = 0; offset < 2000; offset++) {
      assertThat(second.owes(offset)).isEqualTo(offset % 2 == 0 || offset > 1000);
    }
  }

  @Test
  void mostThatCanBeOwedFitsABrokersLimit() {
    Ledger ledger = Ledger.from(null);
    for (long i = 0; i < Webhooks.MOST_OWED; i++) {
      ledger.read(i * 1_000_000_000, true);
    }
    assertThat(ledger.commit().metadata()).hasSizeLessThan(4096);
  }
}
