package dev.stoker.cli.install;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The launcher, with a Java that prints its arguments. */
class LauncherTest {
  @ParameterizedTest
  @ValueSource(strings = {"controller", "gateway", "provisioner", "worker", "dev"})
  void everyRoleEndsWhenItsMemoryRunsOut(String role, @TempDir Path home) throws IOException {
    Path bin = Files.createDirectory(home.resolve("bin"));
    Files.createFile(home.resolve("stoker.jar"));
    Files.writeString(bin.resolve("java"), "#!/bin/sh\necho \"$@\"").toFile().setExecutable(true);
    Path launcher = Files.copy(Path.of("src/main/bin/stoker"), bin.resolve("stoker"));
    var builder = new ProcessBuilder("sh", launcher.toString(), role).redirectErrorStream(true);
    builder.environment().put("JAVA_HOME", home.toString());

    assertThat(new String(builder.start().getInputStream().readAllBytes(), UTF_8))
        .contains("-XX:+ExitOnOutOfMemoryError");
  }
}
