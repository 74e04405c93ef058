package dev.stoker.kafka.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LockedDirectoryTest {
  @TempDir Path parent;

  @Test
  void itHasOneUserAtATimeByAnyPathAndOutlastsThem() throws IOException {
    Path state = parent.resolve("state");
    Path link = Files.createSymbolicLink(parent.resolve("link"), state);
    try (var first = LockedDirectory.tryLock(state, "lock").orElseThrow()) {
      Files.createFile(first.path().resolve("kept"));
      assertThat(LockedDirectory.tryLock(link, "lock")).isEmpty();
    }
    try (var second = LockedDirectory.tryLock(link, "lock").orElseThrow()) {
      assertThat(second.path().resolve("kept")).exists();
    }
  }

  @Test
  void onlyAbandonedTemporaryDirectoriesAreSwept() throws IOException {
    Path operators = Files.createDirectory(parent.resolve("stoker-1"));
    Files.createFile(operators.resolve("stoker.lock"));
    Path linked = Files.createDirectory(parent.resolve("elsewhere"));
    Files.createFile(linked.resolve("temporary.lock"));
    Files.createSymbolicLink(parent.resolve("stoker-2"), linked);
    try (var inUse = LockedDirectory.temporary(parent)) {
      Path abandoned = Files.createDirectory(parent.resolve("stoker-3"));
      Files.createFile(abandoned.resolve("temporary.lock"));
      Files.createSymbolicLink(abandoned.resolve("link"), operators);

      LockedDirectory next = LockedDirectory.temporary(parent);
      next.close();

      assertThat(abandoned).doesNotExist();
      assertThat(next.path()).doesNotExist();
      assertThat(inUse.path()).exists();
      assertThat(operators).isNotEmptyDirectory();
      assertThat(linked).isNotEmptyDirectory();
    }
  }
}
