package dev.stoker.cli.insight;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.lab.usage.UsageReport;
import dev.stoker.lab.usage.UsageReport.Machine;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.api.Test;

class UsageTextTest {
  private static List<UsageReport> usageOn(String... types) {
    var machines = Arrays.stream(types).map(type -> new Machine(type, 10, 1, 2, 3, 4)).toList();
    return List.of(new UsageReport("app", null, 0, 10.0 * types.length, machines, 4, 6, 10));
  }

  @Test
  void everyColumnCanBeSummed() throws IOException {
    assertThat(UsageText.csv(usageOn("h100", "a10")).lines().skip(1))
        .containsExactly(
            "app,h100,,1970-01-01T00:00:00Z,10.000,1.000,2.000,3.000,4.000,4.000,6.000,10.000",
            "app,a10,,1970-01-01T00:00:00Z,10.000,1.000,2.000,3.000,4.000,,,");
  }

  @Test
  void namesStayTextInASpreadsheet() throws IOException {
    String csv = UsageText.csv(usageOn("=1+1", " @x", "-2", "a;=1", "a,\"b\"\n+c", "a-10"));

    assertThat(CSVParser.parse(csv, CSVFormat.RFC4180).stream().skip(1).map(row -> row.get(1)))
        .containsExactly("'=1+1", "' @x", "'-2", "a;'=1", "a,\"b\"\\n+c", "a-10");
  }

  @Test
  void namesStayTextInATerminal() {
    assertThat(UsageText.table(usageOn("\u001b[2Jx")))
        .contains("\\u001b[2Jx")
        .doesNotContain("\u001b");
  }
}
