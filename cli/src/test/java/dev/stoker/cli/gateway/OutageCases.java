package dev.stoker.cli.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Kafka stops answering. */
abstract class OutageCases {
  private final Installation stoker = GatewayIT.stoker;

  @Test
  void lastOfACrowdIsRefusedWithoutWaitingOutTheWritesOfAllBeforeIt() throws IOException {
    String body = "x".repeat(4096);
    List<RawCall> callers = new ArrayList<>();
    stoker.broker.signal("STOP");
    try {
      for (int i = 0; i < 1000; i++) {
        callers.add(
            new RawCall(
                stoker.http(),
                "POST /v1/apps/echo/submit HTTP/1.1",
                "Host: localhost",
                "Content-Length: " + body.length()));
        callers.get(i).write(body);
      }

      assertThat(callers.get(999).readUntil("}}"))
          .startsWith("HTTP/1.1 503")
          .contains("was not submitted");
    } finally {
      stoker.broker.signal("CONT");
      for (RawCall caller : callers) {
        caller.close();
      }
    }
  }
}
