package dev.stoker.gateway.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class GoldenLedgerTest {
  static List<Path> commits() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("../../golden"))) {
      return files.filter(file -> file.endsWith("webhooks.txt")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("commits")
  void webhookThatAnEarlierReleaseOwedIsStillOwedAndNoneBeforeIt(Path file) throws IOException {
    String[] commit = Files.readString(file).strip().split(" ", 2);
    long offset = Long.parseLong(commit[0]);

    Ledger ledger = Ledger.from(new OffsetAndMetadata(offset, commit[1]));

    assertThat(ledger.owes(offset)).isTrue();
    assertThat(ledger.owes(offset - 1)).isFalse();
  }
}
