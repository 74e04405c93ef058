package dev.stoker.gateway.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class TurnsTest {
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
