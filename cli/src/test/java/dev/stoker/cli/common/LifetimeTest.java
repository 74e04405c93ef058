package dev.stoker.cli.common;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class LifetimeTest {
  @Test
  void threadThatDiesOfAnErrorEndsTheCommand() throws InterruptedException {
    try (var lifetime = new Lifetime()) {
      var thread =
          new Thread(
              () -> {
                throw new NoClassDefFoundError("Missing");
              },
              "provisioner");
      thread.start();
      thread.join();
      lifetime.fail(new IllegalStateException("it went unnoticed"));

      assertThatThrownBy(lifetime::await)
          .cause()
          .hasMessage("the thread provisioner died: java.lang.NoClassDefFoundError: Missing");
    }
  }
}
