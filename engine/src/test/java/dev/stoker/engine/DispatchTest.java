package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Balancing;
import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.RunAttempt;
import dev.stoker.engine.world.Job;
import dev.stoker.engine.world.Worker;
import dev.stoker.engine.world.World;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class DispatchTest {
  private static World threeReady(Balancing balancing, int slots) {
    return deployed(
            fal(s -> s.setMinRunners(3).setMaxRunners(3).setSlots(slots).setBalancing(balancing)))
        .at(30);
  }

  private static String runnersOf(World app, List<String> requests) {
    return String.join(
        "", requests.stream().map(id -> app.result(id).getRunner().substring(4)).toList());
  }

  private static List<String> startOrder(World app) {
    return app.outputs.of(RunAttempt.class).stream().map(RunAttempt::getRequestId).toList();
  }

  @ParameterizedTest
  @CsvSource({
    "FIRST_AVAILABLE, 4, 111122",
    "ROUND_ROBIN, 2, 123123",
    "MIN_CONNECTIONS, 4, 123123",
    "AUTOMATIC, 3, 111222",
    "AUTOMATIC, 4, 123123"
  })
  void eachAlgorithmSpreadsRequestsItsOwnWay(Balancing balancing, int slots, String expected) {
    var app = threeReady(balancing, slots);

    assertThat(runnersOf(app, app.submit(6, 100))).isEqualTo(expected);
  }

  @Test
  void minConnectionsPicksTheEmptiestWhereRoundRobinWouldNot() {
    var app = threeReady(Balancing.MIN_CONNECTIONS, 4);
    app.submit(100);
    app.submit(1);
    app.submit(100);

    assertThat(app.result(app.at(32).submit(1)).getRunner()).isEqualTo("app-2");
  }

  @Test
  void randomChoiceUsesEveryRunnerAndKeepsThemLevel() {
    var app = threeReady(Balancing.RANDOM_CHOICE_2, 100);
    var order = runnersOf(app, app.submit(150, 100));

    assertThat(app.workers()).allMatch(worker -> Math.abs(worker.held() - 50) <= 3);
    assertThat(order).isNotEqualTo(order.substring(0, 3).repeat(50));
  }

  @ParameterizedTest
  @EnumSource(Balancing.class)
  void everyAlgorithmFillsAllSlotsAndNoMore(Balancing balancing) {
    var app = threeReady(balancing, 2);
    app.submit(9, 100);

    assertThat(app.workers()).extracting(Worker::held).containsExactly(2, 2, 2);
  }

  @Test
  void aHintReturnsToItsRunnerWhileThatHasRoom() {
    var app = threeReady(Balancing.ROUND_ROBIN, 2);
    var requests = new ArrayList<String>();
    for (int i = 0; i < 3; i++) {
      requests.add(app.submit(Job.of(100), request -> request.setRunnerHint("lora-7")));
    }

    assertThat(runnersOf(app, requests)).isEqualTo("112");
  }

  @Test
  void lowPriorityRunsOnlyWhenNoNormalRequestWaits() {
    var app = deployed(fal(s -> s.setMaxRunners(1)));
    var low = app.submit(Job.of(1), request -> request.setPriority(Priority.LOW));
    var normal = app.submit(2, 1);

    assertThat(app.result(normal.get(1)).getQueuePosition()).isEqualTo(1);
    assertThat(startOrder(app.at(40))).containsExactly(normal.get(0), normal.get(1), low);
  }

  @Test
  void aRequestThatStartsAtOnceHasNoQueuedResult() {
    var app = threeReady(Balancing.AUTOMATIC, 1);
    app.submit(1);

    assertThat(app.at(40).outputs.of(Result.class))
        .extracting(Result::getStatus)
        .containsExactly(RequestStatus.RUNNING, RequestStatus.COMPLETED);
    assertThat(app.outputs.of(RunAttempt.class).get(0).getPayload().getPath()).isEqualTo("/r1");
  }
}
