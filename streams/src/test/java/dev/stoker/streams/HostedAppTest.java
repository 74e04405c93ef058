package dev.stoker.streams;

import static dev.stoker.streams.EngineTopologyTest.deployed;
import static dev.stoker.streams.EngineTopologyTest.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Event;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.kafka.Cluster;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.Topic;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.processor.api.MockProcessorContext;
import org.apache.kafka.streams.state.Stores;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HostedAppTest {
  private final Outbox outbox = new Outbox(Cluster.at("127.0.0.1:1"));
  private AppStores stores;
  private HostedApp app;

  @BeforeEach
  void deploy() {
    AvroCodec.trustGeneratedClasses();
    var context = new MockProcessorContext<byte[], byte[]>();
    for (String name : new String[] {AppStores.STATE, AppStores.PAYLOADS}) {
      var store =
          Stores.keyValueStoreBuilder(
                  Stores.inMemoryKeyValueStore(name), Serdes.String(), Serdes.ByteArray())
              .withLoggingDisabled()
              .build();
      store.init(context.getStateStoreContext(), store);
      context.addStateStore(store);
    }
    stores = new AppStores(context);
    app = new HostedApp("a", stores);
    app.apply(new Event("a", deployed()), 1_000, 0, outbox);
    app.save();
  }

  @Test
  void anEventOnWhichTheEngineThrowsLeavesNoTrace() {
    app.apply(new Event("a", request("unsaved")), 2_000, 1, outbox);
    AppView before = app.view();
    RequestSubmitted broken = request("broken");
    broken.setPayload(null);

    assertThatThrownBy(() -> app.apply(new Event("a", broken), 3_000, 2, outbox))
        .isInstanceOf(NullPointerException.class);

    assertThat(app.view()).isEqualTo(before);
    assertThat(outbox.holds(Topic.RESULTS)).isFalse();
    app.save();
    assertThat(new HostedApp("a", stores).view()).isEqualTo(before);
    assertThat(stores.payload("a", "unsaved")).isEqualTo(request("unsaved").getPayload());
  }

  @Test
  void aLogReadAgainIsRecognisedButANewLogIsNot() {
    var successor = new HostedApp("a", stores);

    assertThat(successor.hasApplied(1_000, 0)).isTrue();
    assertThat(successor.hasApplied(1_000, 1)).isFalse();
    assertThat(successor.hasApplied(9_000, 0)).isFalse();
  }

  @Test
  void anIdReusedBetweenCommitsLeavesNoOldPayloadBehind() {
    var payloads = new PendingPayloads("a", stores);
    payloads.put("r", request("first").getPayload());
    payloads.save();

    payloads.remove("r");
    assertThat(payloads.get("r")).isNull();
    payloads.put("r", request("second").getPayload());
    assertThat(payloads.get("r")).isEqualTo(request("second").getPayload());
    payloads.remove("r");
    payloads.save();

    assertThat(stores.payload("a", "r")).isNull();
  }
}
