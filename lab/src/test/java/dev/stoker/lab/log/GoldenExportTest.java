package dev.stoker.lab.log;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.engine.Engine;
import dev.stoker.lab.replay.Replay;
import dev.stoker.lab.replay.ReplayReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class GoldenExportTest {
  static List<Path> exports() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("../golden"))) {
      return files.filter(file -> file.toString().endsWith(".avro")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("exports")
  void everyReleasesExportIsReadWholeAndItsOwnEngineVersionReplaysItExactly(Path file) {
    ReplayReport report = Replay.run(new ExportFile(file), Span.ALL);

    assertThat(report.results()).isPositive();
    assertThat(report.engineFailedAt()).isEmpty();
    assertThat(report.logEngineVersions()).hasSize(1);
    if (report.logEngineVersions().contains(Engine.VERSION)) {
      assertThat(report.firstDifference())
          .as(
              "the rules changed: raise Engine.VERSION, or rewrite golden files that are unreleased (docs/upgrading.md)")
          .isNull();
    }
  }
}
