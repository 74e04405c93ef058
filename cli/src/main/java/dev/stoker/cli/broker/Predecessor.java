package dev.stoker.cli.broker;

import java.lang.reflect.Field;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import kafka.server.ControllerServer;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.message.RequestHeaderData;
import org.apache.kafka.common.security.auth.KafkaPrincipal;
import org.apache.kafka.controller.ControllerRequestContext;
import scala.Option;

/**
 * The broker that a crash left registered. Unless it is retired first, its successor starts as the
 * leader of everything, begins to end the transaction that was open, and then loses each partition
 * for a moment as the quorum notices the crash. Kafka takes a partition without a leader for a
 * deleted one and drops its marker, so the aborted records hang, or join the next commit.
 */
final class Predecessor {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration RECHECK = Duration.ofMillis(10);

  private Predecessor() {}

  /** Starts only the quorum's half of a lone node, and returns once it lists no live broker. */
  static void retire(KafkaRaftServer server, int node)
      throws ReflectiveOperationException,
          ExecutionException,
          InterruptedException,
          TimeoutException {
    // Kafka offers no way in between its two halves. Starting one twice does nothing.
    Field field = KafkaRaftServer.class.getDeclaredField("controller");
    field.setAccessible(true);
    var quorum = (ControllerServer) ((Option<?>) field.get(server)).get();
    quorum.startup();
    await(() -> quorum.controller().isActive() && !quorum.metadataCache().currentImage().isEmpty());
    if (quorum.metadataCache().hasAliveBroker(node)) {
      var context =
          new ControllerRequestContext(
              new RequestHeaderData(), KafkaPrincipal.ANONYMOUS, OptionalLong.empty());
      quorum.controller().unregisterBroker(context, node).get();
      await(() -> !quorum.metadataCache().hasAliveBroker(node));
    }
  }

  private static void await(BooleanSupplier condition) throws TimeoutException {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new TimeoutException("its metadata did not load");
      }
      LockSupport.parkNanos(RECHECK.toNanos());
    }
  }
}
