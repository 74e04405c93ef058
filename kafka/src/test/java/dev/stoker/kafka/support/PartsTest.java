package dev.stoker.kafka.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PartsTest {
  @Test
  void eachIsClosedOnceLastFirstEvenIfAnotherFails() {
    List<String> closed = new ArrayList<>();
    var parts = new Parts("the test");
    parts.add(() -> closed.add("first"));
    parts.add(
        () -> {
          throw new IOException("stuck");
        });
    parts.add(() -> closed.add("last"));

    parts.close();
    parts.close();

    assertThat(closed).containsExactly("last", "first");
  }
}
