package dev.stoker.provisioner.backend;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Pair;
import dev.stoker.provisioner.ProvisionerException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SecretsTest {
  @TempDir Path root;
  private Path directory;
  private Secrets secrets;

  @BeforeEach
  void begin() throws IOException {
    directory = Files.createDirectories(root.resolve("secrets/a")).getParent();
    secrets =
        new Secrets(directory, Map.of("STOKER_SECRET_HF_TOKEN", "from-env", "OTHER", "private"));
  }

  @Test
  void appsOwnFileWinsOverTheSharedOneWhichWinsOverTheEnvironment() throws IOException {
    assertThat(resolve("a", "hf-token")).isEqualTo("from-env");
    Files.writeString(directory.resolve("hf-token"), "shared\n");
    Files.writeString(directory.resolve("a/hf-token"), "\uFEFFown\nsecond line\r\n");

    assertThat(resolve("a", "hf-token")).isEqualTo("own\nsecond line");
    assertThat(resolve("b", "hf-token")).isEqualTo("shared");
  }

  @Test
  void referenceReachesNoOtherFileOrVariable() throws IOException {
    Path outside = Files.writeString(root.resolve("outside"), "private");
    Files.writeString(directory.resolve("a/own"), "private");

    for (String name :
        List.of("../outside", outside.toString(), "a/own", "own", "..", "a", "", "OTHER")) {
      assertThatThrownBy(() -> resolve("b", name))
          .as(name)
          .isInstanceOf(ProvisionerException.class);
    }
  }

  @Test
  void tokenPastedInPlaceOfANameIsNotRepeated() {
    assertThatThrownBy(() -> resolve("a", "hf_abc"))
        .hasMessageContaining("TOKEN")
        .message()
        .doesNotContainIgnoringCase("hf_abc");
  }

  @Test
  void secretCannotReplaceTheWorkersSettings() {
    assertThat(Secrets.malformed(List.of(new Pair("STOKER_BOOTSTRAP", "hf-token")))).isPresent();
  }

  @Test
  void fileThatNoVariableCouldHoldIsRefused() throws IOException {
    Files.write(directory.resolve("binary"), new byte[] {'a', 0, 'b'});
    Files.writeString(directory.resolve("large"), "x".repeat(70_000));

    assertThatThrownBy(() -> resolve("a", "binary"))
        .hasMessage("the secret binary is not UTF-8 text");
    assertThatThrownBy(() -> resolve("a", "large"))
        .hasMessage("the secret large is larger than 64 KiB");
  }

  private String resolve(String app, String name) {
    return secrets.resolve(app, List.of(new Pair("TOKEN", name))).get("TOKEN");
  }
}
