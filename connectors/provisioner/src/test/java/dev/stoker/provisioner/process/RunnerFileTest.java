package dev.stoker.provisioner.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Tier;
import dev.stoker.provisioner.backend.AtomicFiles;
import dev.stoker.provisioner.backend.RunnerRecord;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.AlphaChars;
import net.jqwik.api.constraints.NotEmpty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What a provisioner stores with a runner, so as to adopt it. */
class RunnerFileTest {
  static List<Path> golden() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("../../golden"))) {
      return files.filter(file -> file.toString().endsWith(".runner")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("golden")
  void everyFieldOfEveryReleaseIsRead(Path file) throws IOException {
    Map<String, String> stored = AtomicFiles.read(file);

    Map<String, String> read = RunnerRecord.fromFields(stored).orElseThrow().toFields();
    read.putAll(ProcessTree.fromFields(stored).toFields());

    assertThat(read).containsAllEntriesOf(stored);
  }

  @Property(tries = 200, seed = "1")
  void anyRecordComesBackFromItsFileAndNoneFromAFileOfNoise(
      @ForAll String machineType,
      @ForAll Tier tier,
      @ForAll List<@AlphaChars @NotEmpty String> gpus,
      @ForAll long time,
      @ForAll byte[] noise)
      throws IOException {
    var record = new RunnerRecord("a", "a-1", machineType, tier, gpus, 1, 0, 5_000, time);
    Path file = Files.createTempFile("stoker", ".runner");
    try {
      AtomicFiles.write(file, record.toFields());
      assertThat(RunnerRecord.fromFields(AtomicFiles.read(file))).contains(record);

      Files.write(file, noise);
      assertThat(RunnerRecord.fromFields(AtomicFiles.read(file))).isEmpty();
    } finally {
      Files.delete(file);
    }
  }
}
