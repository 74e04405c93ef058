package dev.stoker.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.schemas.Topic;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TopicLayoutTest {
  @Test
  void aShortLogStillKeepsResultsForAsLongAsIdsAreRemembered() {
    assertThat(hoursKept(Topic.EVENTS, 1)).isEqualTo(1);
    assertThat(hoursKept(Topic.DATA, 1)).isEqualTo(1);
    assertThat(hoursKept(Topic.RESULTS, 1)).isEqualTo(25);
  }

  @Test
  void aLongLogKeepsBodiesForADay() {
    assertThat(hoursKept(Topic.DATA, 100)).isEqualTo(24);
    assertThat(hoursKept(Topic.RESULTS, 100)).isEqualTo(100);
  }

  private static long hoursKept(Topic<?> topic, int logHours) {
    var layout = new TopicLayout(1, 1, Duration.ofHours(logHours));
    String millis =
        layout.newTopic(Cluster.at("127.0.0.1:1"), topic, 1).configs().get("retention.ms");
    return Duration.ofMillis(Long.parseLong(millis)).toHours();
  }
}
