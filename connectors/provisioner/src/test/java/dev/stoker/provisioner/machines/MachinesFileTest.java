package dev.stoker.provisioner.machines;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.Tier;
import dev.stoker.provisioner.ProvisionerException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MachinesFileTest {
  private static final String FILE =
      """
      backend = "docker"

      [[machine]]
      type = "H100"
      aliases = ["GPU-H100"]
      tier = "Interruptible"
      gpus = [0, "1", 2]
      reserved = { sdxl = 2 }

      [[machine]]
      type = "cpu"
      count = 4

      [volumes]
      models = { path = "models", read_only = true, apps = ["sdxl"] }
      cache = { volume = "hf-cache" }

      [sharing]
      reclaim_after_seconds = 30

      [docker]
      network = "stoker"
      """;

  @TempDir Path directory;

  @Test
  void readsEveryPart() {
    Inventory inventory = parse(FILE);

    assertThat(inventory.backend()).isEqualTo(BackendKind.DOCKER);
    assertThat(inventory.machines())
        .containsExactly(
            new Machine(
                "H100",
                List.of("GPU-H100"),
                Tier.INTERRUPTIBLE,
                Machine.Kind.GPU,
                3,
                List.of("0", "1", "2"),
                Map.of("sdxl", 2),
                Map.of(),
                List.of()),
            new Machine(
                "cpu",
                List.of(),
                Tier.PROTECTED,
                Machine.Kind.PLAIN,
                4,
                List.of(),
                Map.of(),
                Map.of(),
                List.of()));
    assertThat(inventory.volumes().values())
        .containsExactly(
            new Volume("cache", "hf-cache", false, List.of()),
            new Volume("models", directory.resolve("models").toString(), true, List.of("sdxl")));
    assertThat(inventory.sharing()).isEqualTo(new Inventory.Sharing(30_000, 900_000));
    assertThat(inventory.docker().network()).isEqualTo("stoker");
  }

  @Test
  void fileSavedOnWindowsReadsTheSame() throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("m.toml"), "\uFEFF" + FILE.replace("\n", "\r\n"), UTF_16LE);

    assertThat(MachinesFile.read(file)).isEqualTo(parse(FILE));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          count = 4         | gpus = [2]                  | m.toml:12: GPU 2 is declared twice
          count = 4         | gpus = ['GPU-8f6e']         | m.toml:12: name all GPUs by index or all by UUID
          count = 4         | gpus = ['all']              | m.toml:12: gpus must list indexes or UUIDs
          count = 4         | gpus = ['5,6']              | m.toml:12: gpus must list names
          count = 4         | count = 0                   | m.toml:12: count must be a whole number from 1
          count = 4         | cuont = 4                   | m.toml:12: unknown key cuont
          count = 4         | # nothing                   | m.toml:11: give cpu either gpus or
          sdxl = 2          | sdxl = 2, b = 2             | m.toml:8: 4 are reserved, but the machine has 3
          "Interruptible"   | "spot"                      | m.toml:6: tier is 'spot'; it must be one of interruptible, protected
          "docker"          | "process"                   | m.toml:21: [docker] needs backend = "docker"
          volume = "hf-cache" | volume = "/etc"           | m.toml:16: volume names a Docker volume or a claim
          type = "cpu"      | type = cpu                  | m.toml:11:
          """)
  void errorsNameTheLineAndTheCause(String right, String wrong, String message) {
    assertThatThrownBy(() -> parse(FILE.replace(right, wrong)))
        .isInstanceOf(ProvisionerException.class)
        .hasMessageStartingWith(message);
  }

  @Test
  void emptyFileOrLegacyCodePageIsRefused() throws IOException {
    Path legacy = directory.resolve("m.toml");
    Files.writeString(legacy, FILE.replace("\"models\"", "\"mod\u00e8les\""), ISO_8859_1);

    assertThatThrownBy(() -> MachinesFile.read(legacy))
        .hasMessageContaining(":15: path is not UTF-8");
    assertThatThrownBy(() -> parse("# to do")).hasMessageContaining("declares nothing");
  }

  @Test
  void hugeOrDeepFilesAreRefused() throws IOException {
    Path huge = Files.writeString(directory.resolve("huge.toml"), "#".repeat(300_000));

    assertThatThrownBy(() -> MachinesFile.read(huge))
        .hasMessageEndingWith("at most 262144 characters");
    assertThatThrownBy(() -> parse("a = " + "[".repeat(50_000)))
        .isInstanceOf(ProvisionerException.class);
  }

  @Test
  void anyDamageGivesAnInventoryOrAPlacedError() {
    var random = new Random(1);
    String alphabet = "[]{}=\"'.,#\n 019-ax\\\u00e9";
    for (int round = 0; round < 1_000; round++) {
      var text = new StringBuilder(FILE);
      int at = random.nextInt(text.length() - 5);
      text.replace(
          at,
          at + random.nextInt(5),
          String.valueOf(alphabet.charAt(random.nextInt(alphabet.length()))));
      try {
        assertThat(parse(text.toString()).machines()).isNotEmpty();
      } catch (ProvisionerException e) {
        assertThat(e.getMessage()).as("%s", text).matches("(?s)m\\.toml:\\d+: .+");
      }
    }
  }

  private Inventory parse(String text) {
    try {
      return MachinesFile.read(Files.writeString(directory.resolve("m.toml"), text));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (ProvisionerException e) {
      throw new ProvisionerException(e.getMessage().replace(directory + "/m.toml", "m.toml"), e);
    }
  }
}
