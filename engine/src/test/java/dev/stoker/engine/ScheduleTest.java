package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.PeakHours;
import dev.stoker.avro.Rule;
import dev.stoker.engine.world.World;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The world begins at midnight UTC on Monday 2 March 2026, and runners take 30 s to start. */
class ScheduleTest {
  private static final int HOUR = 3600;
  private static final int DAY = 24 * HOUR;

  private static World scheduled(List<Integer> days, int fromMinute, int toMinute, String zone) {
    var hours = new PeakHours(days, fromMinute, toMinute, zone, 2);
    return deployed(fal(s -> s.setKeepAliveMillis(0).setSchedule(List.of(hours))));
  }

  @Test
  void untilAColdStartIsMeasuredRunnersStartAStartupTimeoutEarly() {
    var app = scheduled(List.of(1), 9 * 60, 9 * 60 + 10, "UTC");

    assertThat(app.at(9 * HOUR - 601).runners()).isZero();
    assertThat(app.at(9 * HOUR).view().getLoad().getReady()).isEqualTo(2);
    assertThat(app.view().getRule()).isEqualTo(Rule.SCHEDULE);
    assertThat(app.starts()).isEqualTo(2);
    assertThat(app.at(9 * HOUR + 600).runners()).isZero();
  }

  @Test
  void thenTheyStartJustInTimeAndOnlyOnTheDaysNamed() {
    var app = scheduled(List.of(1, 3), 9 * 60, 9 * 60 + 10, "UTC");

    assertThat(app.at(DAY + 9 * HOUR).runners()).isZero();
    assertThat(app.at(2 * DAY + 9 * HOUR - 40).runners()).isZero();
    assertThat(app.at(2 * DAY + 9 * HOUR).view().getLoad().getReady()).isEqualTo(2);
  }

  @Test
  void hoursFollowDaylightSaving() {
    // New York's clocks go forward on Sunday 8 March.
    var app = scheduled(List.of(6, 7), 9 * 60, 9 * 60 + 5, "America/New_York");

    assertThat(app.at(5 * DAY + 14 * HOUR).runners()).isEqualTo(2);
    assertThat(app.at(6 * DAY + 13 * HOUR).runners()).isEqualTo(2);
    assertThat(app.at(6 * DAY + 14 * HOUR).runners()).isZero();
  }

  @Test
  void aPeriodMayRunPastMidnight() {
    var app = scheduled(List.of(7), 23 * 60, 5, "UTC");

    assertThat(app.at(299).runners()).isEqualTo(2);
    assertThat(app.at(300).runners()).isZero();
  }
}
