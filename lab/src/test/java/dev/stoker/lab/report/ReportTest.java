package dev.stoker.lab.report;

import static dev.stoker.lab.log.MemoryLog.config;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.lab.report.Buckets.Level;
import dev.stoker.lab.sim.Simulation;
import dev.stoker.lab.trace.Trace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
  @TempDir Path folder;

  private JsonNode written(HtmlReport report) throws IOException {
    Path file = folder.resolve("report.html");
    report.write(file);
    String page = Files.readString(file);
    assertThat(page.split("</script>", -1)).hasSize(3);
    assertThat(page).doesNotContain("<!--", "<img", " src=", " href=");
    return new ObjectMapper().readTree(page.split("application/json\">|</script>", -1)[1]);
  }

  @Test
  void textCannotLeaveItsPlace() throws IOException {
    String text = "</script><!--<img> %s \u2028 \ud83d";

    assertThat(written(new HtmlReport(text, "")).path("title").asText()).isEqualTo(text);
  }

  @Test
  void cloudsShareOneSortedAxis() throws IOException {
    var frontier =
        new Chart.Cloud(
            "frontier", List.of(new Chart.Point(5, 50, "b"), new Chart.Point(1, 90, "a")));
    var others =
        new Chart.Cloud(
            "others", List.of(new Chart.Point(3, 99, "c"), new Chart.Point(Double.NaN, 1, "d")));
    var chart =
        Chart.scatter(
            "t", "late", Chart.Unit.PERCENT, "cost", Chart.Unit.NUMBER, List.of(frontier, others));

    JsonNode drawn = written(new HtmlReport("", "").chart(chart)).at("/parts/0/chart");
    assertThat(drawn.path("notes")).hasToString("[\"a\",\"c\",\"b\"]");
    assertThat(drawn.at("/series/0/values")).hasToString("[90.0,null,50.0]");
  }

  @Test
  void aMonthIsDrawnInFewPointsAndKeepsItsShortestBurst() {
    long month = Duration.ofDays(30).toMillis();
    Trace.Builder trace = Trace.builder();
    for (int i = 0; i < 7; i++) {
      trace.add(month / 2 + 1, 100);
    }
    var timeline = new Timeline();
    Simulation.of(config("max_runners=3"), trace.build())
        .coldStartMillis(1000)
        .untilMillis(month)
        .observer(timeline)
        .run();

    Buckets buckets = timeline.finish(month);
    assertThat(buckets.peaks(Level.IN_FLIGHT))
        .hasSizeBetween(300, 600)
        .filteredOn(peak -> peak > 0)
        .containsExactly(7.0);
    assertThat(buckets.peaks(Level.READY)).filteredOn(peak -> peak > 0).containsExactly(3.0);
    assertThat(buckets.peaks(Level.BILLED)).filteredOn(peak -> peak > 0).containsExactly(3.0);
    assertThat(buckets.starts()).filteredOn(starts -> starts > 0).containsExactly(3.0);
    assertThat(buckets.waitsP95())
        .filteredOn(Objects::nonNull)
        .singleElement()
        .matches(wait -> Math.abs(wait - 1.2) < 0.02);
  }
}
