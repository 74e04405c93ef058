package dev.stoker.provisioner;

import static dev.stoker.provisioner.machines.BackendKind.DOCKER;
import static dev.stoker.provisioner.machines.BackendKind.PROCESS;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackendInUseTest {
  @Test
  void backendMayChangeOnlyOnceItsRunnersAreGone(@TempDir Path state) throws IOException {
    Path file = state.resolve("backend");
    new BackendInUse(file, PROCESS, "here").set(true);
    assertThatThrownBy(() -> new BackendInUse(file, DOCKER, "here"))
        .hasMessageContaining("stoker drain here");

    new BackendInUse(file, PROCESS, "here").set(false);

    assertThatNoException().isThrownBy(() -> new BackendInUse(file, DOCKER, "here"));
  }
}
