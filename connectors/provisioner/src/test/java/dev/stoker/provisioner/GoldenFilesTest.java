package dev.stoker.provisioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.DrainCause;
import dev.stoker.provisioner.backend.AtomicFiles;
import dev.stoker.provisioner.machines.BackendKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** This build against each release's state directory. */
class GoldenFilesTest {
  static List<Path> directories() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("../../golden"))) {
      return files.filter(file -> file.endsWith("provisioner")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("directories")
  void itKeepsItsIdentityAndStaysClosed(Path golden, @TempDir Path copy) throws IOException {
    Files.copy(golden.resolve("identity"), copy.resolve("identity"));
    var identity = StateDirectory.identity(copy, "another");
    var cordon = new Cordon(golden.resolve("cordon"));

    assertThat(identity.id()).isEqualTo("golden");
    assertThat(AtomicFiles.read(golden.resolve("identity"))).containsValue(identity.token());
    assertThat(cordon.cause(0)).isEqualTo(DrainCause.MAINTENANCE);
  }

  @ParameterizedTest
  @MethodSource("directories")
  void itKnowsWhichBackendHasItsRunners(Path golden) {
    assertThatThrownBy(() -> new BackendInUse(golden.resolve("backend"), BackendKind.DOCKER, "h"))
        .hasMessageContaining("runners of the backend process");
  }
}
