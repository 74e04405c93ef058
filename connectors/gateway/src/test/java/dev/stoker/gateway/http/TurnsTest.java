package dev.stoker.gateway.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TurnsTest {
  @Test
  void taskWhoseTurnComesTooLateFailsUnrunAndPassesItOn() {
    Turns turns = new Turns(1);
    Promise<Void> first = Promise.promise();
    turns.take(first::future);
    HttpError late = HttpError.unavailable("late");
    List<Object> seen = new ArrayList<>();
    CompletableFuture<Boolean> last = new CompletableFuture<>();
    Vertx vertx = Vertx.vertx();

    vertx.runOnContext(
        v -> {
          turns
              .take(Duration.ofMillis(1), late, () -> Future.succeededFuture(seen.add("hasty")))
              .onFailure(seen::add)
              .onComplete(either -> first.complete());
          turns
              .take(Duration.ofHours(1), late, () -> Future.succeededFuture(seen.add("patient")))
              .onSuccess(last::complete);
        });

    assertThat(last).succeedsWithin(Duration.ofMinutes(2));
    vertx.close().await();
    assertThat(seen).containsExactly(late, "patient");
  }

  @Test
  void longLineOfTasksRunsInOrderEvenIfSomeThrow() {
    Turns turns = new Turns(1);
    Promise<Void> first = Promise.promise();
    turns.take(first::future);
    List<Integer> ran = new ArrayList<>();
    IntStream.range(0, 20_000)
        .forEach(
            i ->
                turns.take(
                    () -> {
                      ran.add(i);
                      throw HttpError.invalid("fails at once");
                    }));
    assertThat(ran).isEmpty();

    first.complete();

    assertThat(ran).hasSize(20_000).isSorted();
  }
}
