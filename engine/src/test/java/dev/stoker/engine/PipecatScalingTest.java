package dev.stoker.engine;

import static dev.stoker.engine.world.Configs.pipecat;
import static dev.stoker.engine.world.Configs.running;
import static dev.stoker.engine.world.World.deployed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.MachineUsage;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.Tick;
import dev.stoker.avro.Usage;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runners take 30 s to start. */
class PipecatScalingTest {
  @Test
  void waitingSessionsCountTowardCapacity() {
    var app = deployed(pipecat(s -> s.setMaxRunners(2)));
    var sessions = app.submit(3, 100);

    assertThat(app.result(sessions.get(1)).getStatus()).isEqualTo(RequestStatus.QUEUED);
    assertThat(app.result(sessions.get(2)).getFailure().getStatus()).isEqualTo(429);
  }

  @Test
  void oneSessionHasNoBuffer() {
    var app = deployed(pipecat(s -> s));
    app.submit(100);

    assertThat(app.at(429.999).starts()).isEqualTo(1);
    assertThat(app.runners()).isEqualTo(1);
    assertThat(app.at(430).runners()).isZero();
  }

  @Test
  void theBufferIsTheArrivalRateTimesTheColdStart() {
    var app = deployed(pipecat(s -> s.setMaxRunners(50)));
    app.submit(12, 1000);

    // 12 a minute for the assumed 10 s, then for the measured 30 s, then none.
    assertThat(app.view().getWorkings().getBuffer()).isEqualTo(2);
    assertThat(app.at(30).view().getWorkings().getBuffer()).isEqualTo(6);
    assertThat(app.at(60).view().getWorkings().getBuffer()).isZero();
  }

  @Test
  void aRunnerOfAnOldRevisionIsDroppedWhenItsSessionEnds() {
    var config = pipecat(s -> s);
    var app = deployed(config);
    var session = app.submit(100);
    app.at(50).deploy(running(config, "v2"));

    assertThat(app.at(129).starts()).isEqualTo(1);
    assertThat(app.at(130).result(session).getStatus()).isEqualTo(RequestStatus.COMPLETED);
    assertThat(app.stopReason(1)).isEqualTo(StopReason.OLD_REVISION);
  }

  @Test
  void usageIsSplitIntoActiveReservedAndBufferTime() {
    var app = deployed(pipecat(s -> s.setMinRunners(1).setBuffer(2)));
    app.at(40).submit(20);
    app.at(100).append(new Tick());

    // Two runners from 0 s and a third from 40 s, of which one is within the minimum.
    var machine = new MachineUsage("gpu", 90_000L, 20_000L, 150_000L, 0L);
    assertThat(app.view().getUsage())
        .isEqualTo(new Usage(List.of(machine), 20_000L, 50_000L, 190_000L));
  }
}
