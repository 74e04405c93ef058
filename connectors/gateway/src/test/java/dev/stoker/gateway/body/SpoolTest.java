package dev.stoker.gateway.body;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.gateway.http.HttpError;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  private static final Path TEMPORARY = Path.of(System.getProperty("java.io.tmpdir"));

  @Property(seed = "1", tries = 60)
  void givesBackWhatWasAppendedWhereverItIsHeld(
      @ForAll @Size(max = 6) List<@IntRange(max = 150_000) Integer> sizes,
      @ForAll @IntRange(max = 400_000) int memory)
      throws IOException {
    Spools spools = new Spools(TEMPORARY, memory, 1 << 20);
    ByteArrayOutputStream expected = new ByteArrayOutputStream();
    try (Spool spool = spools.create()) {
      for (int size : sizes) {
        byte[] piece = new byte[size];
        new Random(size).nextBytes(piece);
        spool.append(ByteBuffer.wrap(piece));
        expected.write(piece);
      }
      assertThat(Arrays.mismatch(spool.input().readAllBytes(), expected.toByteArray()))
          .isEqualTo(-1);
    }
    assertThat(spools.heldBytes()).isZero();
  }

  @Test
  void refusesBeyondTheDiskAllowanceUntilThereIsRoom(@TempDir Path directory) {
    Spools spools = new Spools(directory, 0, 100);
    Spool first = spools.create();
    first.append(ByteBuffer.allocate(80));
    try (Spool second = spools.create()) {
      assertThatThrownBy(() -> second.append(ByteBuffer.allocate(30)))
          .isInstanceOf(HttpError.class);

      first.close();

      second.append(ByteBuffer.allocate(30));
      assertThat(second.size()).isEqualTo(30);
    }
    assertThat(directory).isEmptyDirectory();
  }
}
