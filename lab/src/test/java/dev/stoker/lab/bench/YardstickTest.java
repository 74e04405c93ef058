package dev.stoker.lab.bench;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YardstickTest {
  private static final String HEADER =
      "trace,slots,cold_start_s,max_wait_s,percentile,best_runner_seconds\n";

  @TempDir Path folder;

  @Test
  void aFileSavedByASpreadsheetReadsLikeACleanOne() throws IOException {
    Path file = folder.resolve("rows.csv");
    Files.writeString(
        file,
        "\uFEFFsep=;\r\nRows, for March\r\nTrace; Slots;cold_start_s;max_wait_s;percentile;best_runner_seconds\r\n\r\n\"chat\";4;30;2,5;99;1200\r\nart;1;0;5;95;\r\n;;;;;\r\n",
        UTF_16LE);

    assertThat(Yardstick.read(file))
        .containsExactly(
            new Case("chat", 4, 30_000, 2500, 99, 1200.0), new Case("art", 1, 0, 5000, 95, null));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "chat,four,30,2,95,1|:2: slots is 'four'; it must be a number from 1 to 100000",
        "chat,1.5,30,2,95,1|:2: slots is 1.5; it must be a whole number",
        "chat,4,30,2,100,1|:2: percentile is '100'; it must be a number from 1 to 99.999",
        "chat,4,30|:2: max_wait_s is ''",
        ",4,30,2,95,1|:2: the trace has no name",
        "\"chat,4|a quoted value is not closed",
        "``|has no rows"
      })
  void aWrongRowIsNamed(String row, String message) throws IOException {
    Path file = Files.writeString(folder.resolve("rows.csv"), HEADER + row + "\n");

    assertThatThrownBy(() -> Yardstick.read(file)).hasMessageContaining(message);
  }
}
