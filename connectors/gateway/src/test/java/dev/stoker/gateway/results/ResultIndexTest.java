package dev.stoker.gateway.results;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.schemas.AvroCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ResultIndexTest {
  private static final Duration RETENTION = Duration.ofHours(1);

  static {
    AvroCodec.trustGeneratedClasses();
  }

  @TempDir Path directory;
  private Instant now = Instant.EPOCH;

  @Test
  void repeatsAfterAControllersCrashAreDropped() throws IOException {
    try (ResultIndex index = open("topic")) {
      assertThat(index.put(result("a", 5, 1, RequestStatus.QUEUED))).isTrue();
      assertThat(index.put(result("a", 5, 2, RequestStatus.RUNNING))).isTrue();

      assertThat(index.put(result("a", 5, 1, RequestStatus.QUEUED))).isFalse();
      assertThat(index.put(result("a", 5, 2, RequestStatus.RUNNING))).isFalse();
      assertThat(index.get(key("a")).orElseThrow().getStatus()).isEqualTo(RequestStatus.RUNNING);
      assertThat(index.get(new RequestKey("other", "a"))).isEmpty();
    }
  }

  @Test
  void secondSubmissionReplacesARefusalAndOutlastsItsRetention() throws IOException {
    try (ResultIndex index = open("topic")) {
      index.put(result("a", 5, 1, RequestStatus.FAILED));
      index.put(result("a", 9, 1, RequestStatus.QUEUED));
      assertThat(index.put(result("a", 5, 1, RequestStatus.FAILED))).isFalse();

      now = now.plus(RETENTION.multipliedBy(2));

      assertThat(index.expire(10)).isZero();
      assertThat(index.get(key("a")).orElseThrow().getSubmittedOffset()).isEqualTo(9);
    }
  }

  @Test
  void finishedRequestsLastForTheRetention() throws IOException {
    try (ResultIndex index = open("topic")) {
      Stream.of("a", "b", "c").forEach(id -> index.put(result(id, 1, 2, RequestStatus.COMPLETED)));
      now = now.plus(RETENTION);
      assertThat(index.expire(10)).isZero();
      assertThat(index.get(key("a"))).isPresent();

      now = now.plusMillis(1);

      assertThat(index.get(key("a"))).isEmpty();
      assertThat(List.of(index.expire(2), index.expire(2), index.expire(2)))
          .containsExactly(2, 1, 0);
    }
  }

  @Test
  void idStaysSpentForLongerThanTheEngineRemembersItButARefusedOneIsFree() throws IOException {
    try (ResultIndex index = open("topic")) {
      index.put(result("a", 1, 2, RequestStatus.COMPLETED));
      index.put(result("refused", 2, 1, RequestStatus.FAILED));
      assertThat(index.isSpent(key("a"))).isFalse();
      now = now.plus(Duration.ofHours(25));
      assertThat(List.of(index.expire(10), index.forget(10))).containsExactly(2, 0);
    }
    try (ResultIndex index = open("topic")) {
      assertThat(index.get(key("a"))).isEmpty();
      assertThat(index.isSpent(key("a"))).isTrue();
      assertThat(index.isSpent(key("refused"))).isFalse();

      now = now.plusMillis(1);

      assertThat(index.isSpent(key("a"))).isFalse();
      assertThat(List.of(index.forget(10), index.forget(10))).containsExactly(2, 0);
    }
  }

  @Test
  void laterRequestWithASpentIdIsNotForgottenWithIt() throws IOException {
    try (ResultIndex index = open("topic")) {
      index.put(result("a", 1, 2, RequestStatus.COMPLETED));
      now = now.plus(Duration.ofHours(25));
      index.expire(10);
      index.put(result("a", 9, 1, RequestStatus.QUEUED));

      now = now.plusMillis(1);

      assertThat(index.forget(10)).isZero();
      assertThat(index.get(key("a")).orElseThrow().getSubmittedOffset()).isEqualTo(9);
    }
  }

  @Test
  void restartKeepsRecordsPositionsAndTheQueueButNotThoseOfAnotherTopic() throws IOException {
    Result last = result("c", 3, 1, RequestStatus.QUEUED);
    try (ResultIndex index = open("topic")) {
      index.put(result("a", 1, 1, RequestStatus.QUEUED));
      index.put(result("b", 2, 1, RequestStatus.QUEUED));
      index.put(last);
      index.put(result("a", 1, 2, RequestStatus.RUNNING));
      index.savePosition(3, 77);
    }
    try (ResultIndex index = open("topic")) {
      assertThat(index.get(key("c"))).hasValue(last);
      assertThat(index.queuePosition(last)).isEqualTo(1);
      assertThat(index.positions()).isEqualTo(Map.of(3, 77L));
    }
    try (ResultIndex index = open("created anew")) {
      assertThat(index.get(key("c"))).isEmpty();
      assertThat(index.positions()).isEmpty();
    }
  }

  @Test
  void damagedIndexIsBuiltAgain() throws IOException {
    open("topic").close();
    Files.writeString(directory.resolve("CURRENT"), "garbage");

    try (ResultIndex index = open("topic")) {
      assertThat(index.put(result("a", 1, 1, RequestStatus.QUEUED))).isTrue();
    }
  }

  @Test
  void watchOnARepeatedKeyIgnoresTheEarlierRefusalButNotTheEarlierRequest() {
    Result repeat = Statuses.undecided(key("a"), Priority.NORMAL, 9, 0);
    Result refusal = result("a", 5, 1, RequestStatus.FAILED);
    Result running = result("a", 7, 1, RequestStatus.RUNNING);
    Watch watch = new Watch(key("a"), closed -> {});
    List<Result> seen = new ArrayList<>();
    watch.offer(refusal);
    watch.offer(repeat);
    watch.listen(seen::add);

    List.of(refusal, running, repeat).forEach(watch::offer);

    assertThat(seen).containsExactly(repeat, running);
  }

  @Property(seed = "1", tries = 200)
  void queuePositionCountsThoseAhead(@ForAll List<@IntRange(max = 59) Integer> toggles) {
    QueueOrder order = new QueueOrder();
    Set<Integer> queued = new HashSet<>();
    for (int offset : toggles) {
      if (queued.add(offset)) {
        order.add("app", priority(offset), offset);
      } else {
        queued.remove(offset);
        order.remove("app", priority(offset), offset);
      }
      for (int each : queued) {
        long ahead =
            queued.stream()
                .filter(
                    other ->
                        priority(other) == priority(each)
                            ? other < each
                            : priority(other) == Priority.NORMAL)
                .count();
        assertThat(order.ahead("app", priority(each), each)).isEqualTo(ahead);
      }
    }
  }

  private static Priority priority(int offset) {
    return offset % 3 == 0 ? Priority.LOW : Priority.NORMAL;
  }

  private ResultIndex open(String topicId) throws IOException {
    return new ResultIndex(directory, topicId, RETENTION, () -> now);
  }

  private static RequestKey key(String id) {
    return new RequestKey("app", id);
  }

  private Result result(String id, long submittedOffset, int version, RequestStatus status) {
    return Result.newBuilder(
            Statuses.undecided(key(id), Priority.NORMAL, submittedOffset, now.toEpochMilli()))
        .setVersion(version)
        .setStatus(status)
        .build();
  }
}
