package dev.stoker.gateway.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeysTest {
  private static final String ONE = "first-key-0123456789";
  private static final String TWO = "second#key-0123456789";

  @TempDir Path directory;

  @Test
  void keyIsForEveryAppUnlessSomeAreNamed() throws IOException {
    Keys keys =
        Keys.read(
            file(
                "\uFEFF# callers\r\n\r\n "
                    + ONE
                    + "\t\r\n"
                    + TWO
                    + "  sdxl, llm # web\r\n"
                    + TWO
                    + " tts"),
            null);

    assertThat(keys.grant(ONE)).isEqualTo(Keys.Grant.EVERY_APP);
    assertThat(keys.grant(TWO).apps()).containsExactlyInAnyOrder("sdxl", "llm", "tts");
    assertThat(keys.grant("sdxl")).isNull();
    assertThat(keys.grant("")).isNull();
  }

  @Test
  void faultsNameTheLineButNeverTheKey() {
    for (String line :
        List.of(
            "tooshort", "sdxl " + ONE, '"' + ONE + '"', ONE + " " + TWO, ONE + " ,", ONE + "é")) {
      assertThatThrownBy(() -> Keys.read(file("\n" + line), null))
          .as(line)
          .hasMessageContaining(":2: ")
          .message()
          .doesNotContain(ONE, TWO, "tooshort");
    }
    assertThatThrownBy(() -> Keys.read(file("# none"), null)).hasMessageContaining("has no key");
    assertThatThrownBy(() -> Keys.read(directory.resolve("absent"), null))
        .hasMessageEndingWith("absent: no such file");
  }

  @Test
  void adminKeyMustBeSeparate() throws IOException {
    assertThat(Keys.read(file(ONE), file(TWO)).grant(TWO).admin()).isTrue();
    assertThat(Keys.read(file(ONE), file(TWO)).grant(ONE).admin()).isFalse();
    assertThatThrownBy(() -> Keys.read(file(ONE), file(ONE)))
        .hasMessageContaining("must be separate");
  }

  @Test
  void faultyEditLeavesTheKeysInForce() throws IOException {
    Path file = file(ONE);
    Keys keys = Keys.read(file, null);
    Files.writeString(file, TWO + "\nshort");

    assertThatThrownBy(keys::reload).isInstanceOf(IOException.class);

    assertThat(keys.grant(ONE)).isNotNull();
    assertThat(keys.grant(TWO)).isNull();
  }

  @Property(seed = "1", tries = 300)
  void anyTextGivesLongKeysOrOneLineOfError(@ForAll String text) {
    try {
      assertThat(SecretFile.parse(Path.of("keys"), ONE + text))
          .allMatch(line -> line.secret().length() >= 16);
    } catch (IOException e) {
      assertThat(e.getMessage()).startsWith("keys:").hasLineCount(1);
    }
  }

  private Path file(String content) throws IOException {
    return Files.writeString(Files.createTempFile(directory, "keys", ".txt"), content);
  }
}
