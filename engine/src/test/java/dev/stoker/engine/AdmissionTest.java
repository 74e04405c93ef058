package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.fal;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Event;
import dev.stoker.avro.FailureKind;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.avro.Shutdown;
import dev.stoker.avro.Tick;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.engine.world.Job;
import dev.stoker.engine.world.Recording;
import dev.stoker.engine.world.World;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class AdmissionTest {
  @Test
  void aFullQueueAnswers429() {
    var app = deployed(fal(s -> s.setMaxQueue(2)));
    var requests = app.submit(3, 1);

    assertThat(app.result(requests.get(1)).getStatus()).isEqualTo(RequestStatus.QUEUED);
    assertThat(app.result(requests.get(2)).getFailure().getKind())
        .isEqualTo(FailureKind.QUEUE_FULL);
    assertThat(app.result(requests.get(2)).getFailure().getStatus()).isEqualTo(429);
  }

  @Test
  void aRepeatedIdIsOneRequestWhetherOpenOrFinished() {
    var app = deployed(fal());
    var id = app.submit(1);
    app.append(World.request(id)).at(50).append(World.request(id)).at(100);

    assertThat(app.promise.executions(id)).isEqualTo(1);
    assertThat(app.view().getTotals().getSubmitted()).isEqualTo(1);
  }

  @Test
  void anIdempotencyKeyMayBeUsedAgainAfterARefusal() {
    var engine = deployed(fal(s -> s.setMaxQueue(0))).engine;
    var outputs = new Recording();
    var request = World.request("key");
    request.setReusableIfRefused(true);
    engine.apply(new Event(World.APP, request), World.EPOCH, 10, outputs);
    engine.apply(new Event(World.APP, request), World.EPOCH, 11, outputs);

    assertThat(outputs.of(Result.class))
        .extracting(Result::getSubmittedOffset)
        .containsExactly(10L, 11L);
  }

  @Test
  void aQuietAppRemembersAnIdForExactlyADay() {
    var engine = deployed(fal(s -> s.setMaxQueue(0))).engine;
    var outputs = new Recording();
    long day = 24 * 3600 * 1000L;
    long[] offset = {10};
    BiConsumer<String, Long> submit =
        (id, time) ->
            engine.apply(
                new Event(World.APP, World.request(id)), World.EPOCH + time, offset[0]++, outputs);

    submit.accept("nightly", 0L);
    // These fill its batch, which is dropped after the id has been used again.
    IntStream.range(1, 100).forEach(i -> submit.accept("other" + i, 5L));
    LongStream.of(day - 1, day).forEach(time -> submit.accept("nightly", time));
    submit.accept("last", day + 5);
    LongStream.of(2 * day - 1, 2 * day).forEach(time -> submit.accept("nightly", time));

    assertThat(outputs.of(Result.class))
        .filteredOn(result -> result.getRequestId().equals("nightly"))
        .extracting(result -> result.getTime() - World.EPOCH)
        .containsExactly(0L, day, 2 * day);
  }

  @Test
  void rememberedIdsAreBounded() {
    var engine = deployed(fal(s -> s.setMaxQueue(0))).engine;
    for (int i = 0; i < 60_000; i++) {
      engine.apply(
          new Event(World.APP, World.request("id" + i)), World.EPOCH, i + 10, new Recording());
    }
    var outputs = new Recording();
    engine.apply(new Event(World.APP, World.request("id10000")), World.EPOCH, 70_000, outputs);
    engine.apply(new Event(World.APP, World.request("id0")), World.EPOCH, 70_001, outputs);

    assertThat(outputs.of(Result.class)).extracting(Result::getRequestId).containsExactly("id0");
    assertThat(engine.snapshot()).hasSizeLessThan(510);
  }

  @Test
  void anOversizedBodyIsRefusedWithTheLimit() {
    var app = deployed(fal());
    var id =
        app.submit(
            Job.of(1),
            request -> request.getPayload().setBody(ByteBuffer.allocate(256 * 1024 + 1)));

    assertThat(app.result(id).getFailure().getMessage()).contains("262144 bytes");
    assertThat(app.starts()).isZero();
  }

  @Test
  void anAppThatWasNeverDeployedRefusesRequestsDismissesRunnersAndKeepsNoState() {
    var engine = new Engine("nobody", PayloadStore.inMemory());
    var outputs = new Recording();
    engine.apply(new Event("nobody", World.request("a")), 1, 0, outputs);
    engine.apply(
        new Event(
            "nobody", new Heartbeat("nobody-1", 1L, WorkerPhase.READY, List.of(), 0L, 0L, true)),
        2,
        1,
        outputs);

    assertThat(outputs.of(Result.class).get(0).getFailure().getStatus()).isEqualTo(404);
    assertThat(outputs.of(Shutdown.class)).hasSize(1);
    assertThat(engine.exists()).isFalse();
  }

  @Test
  void aStartDeadlineExpiresWith504() {
    var app = deployed(fal());
    var late = app.submit(Job.of(1), request -> request.setStartWithinMillis(10_000L));
    var inTime = app.submit(Job.of(20), request -> request.setStartWithinMillis(31_000L));

    assertThat(app.at(9.999).result(late).getStatus()).isEqualTo(RequestStatus.QUEUED);
    assertThat(app.at(10).result(late).getFailure().getKind())
        .isEqualTo(FailureKind.START_DEADLINE);
    assertThat(app.at(60).result(inTime).getStatus()).isEqualTo(RequestStatus.COMPLETED);
  }

  @Test
  void aTimestampThatRunsBackwardsDoesNotMoveTheClock() {
    var engine = deployed(fal()).at(50).append(new Tick()).engine;
    engine.apply(new Event(World.APP, new Tick()), World.EPOCH, 10, new Recording());

    assertThat(engine.view().getTime()).isEqualTo(World.EPOCH + 50_000);
  }
}
