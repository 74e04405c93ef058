package dev.stoker.gateway.dashboard;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Load;
import dev.stoker.avro.Percentiles;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.gateway.dashboard.Lanes.Span;
import java.util.List;
import org.junit.jupiter.api.Test;

class HistoryTest {
  private static final long START = 1_741_000_080_000L;

  private final History history = new History();
  private AppView latest;
  private long offset;

  private static long time(long seconds) {
    return START + seconds * 1000;
  }

  private static RunnerView runner(String id, RunnerPhase phase, long since, int held) {
    return new RunnerView(id, 1, phase, time(since), held, 0L, null, null, 0L, 0L);
  }

  private AppView publish(String app, long seconds, int queued, RunnerView... runners) {
    latest = new AppView();
    latest.setApp(app);
    latest.setTime(time(seconds));
    latest.setLogOffset(offset++);
    latest.setLoad(new Load(queued, 0, 0, 0, 0, 0));
    latest.setWaits(new Percentiles(1L, 500L, 500L, 500L));
    latest.setDurations(new Percentiles(0L, 0L, 0L, 0L));
    latest.setRunners(List.of(runners));
    history.add(latest);
    return latest;
  }

  @Test
  void aPeakIsKeptButDoesNotLastThroughTheQuietAfterIt() {
    publish("a", 0, 9);
    publish("a", 1, 0);

    var columns = history.open(latest, Range.HOUR, time(1000)).columns();
    assertThat(columns.get("time"))
        .extracting(each -> each.longValue() - START / 1000)
        .containsExactly(0L, 10L, 130L, 1000L);
    assertThat(columns.get("queued")).containsExactly(9f, 0f, 0f, 0f);
    assertThat(columns.get("wait_p95")).containsExactly(0.5f, 0.5f, null, null);
    assertThat(columns.get("duration_p95")).containsOnlyNulls();
  }

  @Test
  void theTrendHoldsALevelUntilItChanges() {
    publish("a", 0, 2);
    publish("a", 900, 0);

    List<Integer> trend = history.trend("a", time(1200));
    assertThat(trend.get(0)).isEqualTo(2);
    assertThat(trend.get(29)).isEqualTo(2);
    assertThat(trend.get(30)).isZero();
  }

  @Test
  void aLaneFollowsItsRunnerFromLaunchUntilGone() {
    publish("a", 1, 0, runner("a-1", RunnerPhase.STARTING, 0, 0));
    publish("a", 11, 0, runner("a-1", RunnerPhase.READY, 10, 1));
    publish("a", 15, 0, runner("a-1", RunnerPhase.READY, 10, 0));
    publish("a", 21, 0, runner("a-1", RunnerPhase.STOPPING, 20, 0));
    publish("a", 23, 0);

    assertThat(history.open(latest, Range.TEN_MINUTES, time(30)).lanes().get(0).spans())
        .containsExactly(
            new Span("starting", time(0), time(10)),
            new Span("busy", time(10), time(15)),
            new Span("idle", time(15), time(20)),
            new Span("draining", time(20), time(23)));
    assertThat(history.open(latest, Range.TEN_MINUTES, time(700)).lanes()).isEmpty();
  }

  @Test
  void twoBusyDaysStayWithinTheBounds() {
    int end = 2 * 86_400;
    for (int second = 0; second <= end; second += 3) {
      publish(
          "a",
          second,
          second % 7,
          runner("old", RunnerPhase.READY, 0, second % 2),
          runner("a-" + second / 60, RunnerPhase.READY, second, 0));
      var decision = new Decision();
      decision.setApp("a");
      decision.setTime(time(second));
      history.add(decision);
    }

    for (Range range : Range.values()) {
      History.Past past = history.open(latest, range, time(end));
      assertThat(past.columns().get("time")).hasSizeBetween(200, 363);
      assertThat(past.lanes()).hasSizeLessThanOrEqualTo(Lanes.MOST_LANES);
      assertThat(past.lanes().get(0).runner()).isEqualTo("old");
      assertThat(past.lanes().get(0).spans()).hasSizeBetween(2, Lanes.MOST_SPANS);
      assertThat(past.decisions())
          .hasSize(History.MOST_DECISIONS)
          .first()
          .returns(time(end), Decision::getTime);
    }
  }

  @Test
  void beyondTheLimitAnAppHasHistoryOnceItsPageIsOpened() {
    for (int i = 0; i <= History.MOST_APPS; i++) {
      publish("app" + i, 0, 1);
    }
    assertThat(history.trend(latest.getApp(), time(5))).isEmpty();

    history.open(latest, Range.HOUR, time(5));
    assertThat(history.trend(latest.getApp(), time(5))).contains(1);
    assertThat(history.trend("app0", time(5))).isEmpty();
  }
}
