package dev.stoker.cli.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Outcome;
import java.io.IOException;
import java.io.RandomAccessFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Commands with 32 MiB of heap, given files of 1 GiB or nested 100,000 deep. */
class SmallHeapIT {
  @RegisterExtension static final Product product = new Product(SmallHeapIT.class);

  @BeforeAll
  static void writeFiles() throws IOException {
    product.setEnv("STOKER_JAVA_OPTS", "-Xmx32m -XX:TieredStopAtLevel=1");
    String nested = "[".repeat(100_000);
    product.file("app.toml", "name = 'a'");
    product.file("deep.toml", "name = " + nested);
    product.file("deep.jsonl", "{\"arrival_s\": 0, \"duration_s\": 1, \"more\": " + nested);
    huge("huge", "x".repeat(100_000));
    huge("huge.csv", "arrival_s,duration_s\n0,\"" + "1".repeat(100_000));
    huge("huge.jsonl", "{\"arrival_s\": \"" + "1".repeat(5 << 20));
    // Avro's magic number, then one entry of metadata whose name is said to take 500 MB.
    try (var file = new RandomAccessFile(huge("huge.avro", "Obj\1\2"), "rw")) {
      file.seek(5);
      file.write(new byte[] {(byte) 0x80, (byte) 0x80, (byte) 0x80, (byte) 0xe0, 3});
    }
  }

  /** All but its beginning is a hole, which takes no disk. */
  private static String huge(String name, String beginning) throws IOException {
    String path = product.file(name, beginning).toString();
    try (var file = new RandomAccessFile(path, "rw")) {
      file.setLength(1L << 30);
    }
    return path;
  }

  @ParameterizedTest
  @CsvSource({
    "check huge, huge",
    "check deep.toml, too deep",
    "simulate app.toml --trace huge.csv, huge.csv",
    "simulate app.toml --trace huge.jsonl, huge.jsonl",
    "simulate app.toml --trace deep.jsonl, nest",
    "replay --file huge.avro, not a Stoker export",
    "status --kafka-properties huge, larger than 1 MiB",
    "provisioner --machines huge, huge",
    "provisioner --machines deep.toml, too deep",
    "gateway --port=0 --keys huge, huge"
  })
  void itIsRefusedInOneLine(String command, String cause) {
    Outcome outcome = product.run(command.split(" ", -1));

    assertThat(outcome.status()).as("%s", outcome).isEqualTo(1);
    assertThat(outcome.err()).hasLineCount(1).contains(cause).doesNotContain("memory", "Exception");
  }
}
