package dev.stoker.worker;

import static dev.stoker.worker.WebSocketExchange.hearsFromGateway;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WebSocketExchangeTest {
  private int seconds;

  @Test
  void gatewayThatIsSilentForAMinuteHasGone() {
    assertThat(hearsFromGateway(() -> ++seconds > 1_000, () -> 0)).isFalse();
    assertThat(seconds).isEqualTo(60);
  }

  @Test
  void silenceDuringAnOutageDoesNotCount() {
    assertThat(hearsFromGateway(() -> ++seconds > 150, () -> seconds < 100 ? seconds * 1_000L : 0))
        .isTrue();
  }
}
