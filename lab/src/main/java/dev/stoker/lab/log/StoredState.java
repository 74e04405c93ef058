package dev.stoker.lab.log;

import dev.stoker.avro.StateEntry;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.PipelineState;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.RunnerState;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.MessageDecoder;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificRecord;

/** Opens the entries of a snapshot that this release's engine has just taken. */
public final class StoredState {
  /** Avro's single-object encoding: two marker bytes, then the schema's fingerprint. */
  private static final int FINGERPRINT_AT = 2;

  private static final Map<Long, MessageDecoder<SpecificRecord>> DECODERS =
      Stream.of(
              AppState.getClassSchema(),
              DeploymentState.getClassSchema(),
              PipelineState.getClassSchema(),
              RunnerState.getClassSchema(),
              RequestState.getClassSchema())
          .collect(
              Collectors.toMap(
                  SchemaNormalization::parsingFingerprint64,
                  schema -> new BinaryMessageDecoder<>(SpecificData.get(), schema)));

  private StoredState() {}

  /** The entries of one type, such as the open requests. */
  public static <T> List<T> all(List<StateEntry> state, Class<T> type) {
    return state.stream()
        .flatMap(entry -> decode(entry).stream())
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  /** Empty for the entries that hold only numbers and request ids. */
  public static Optional<SpecificRecord> decode(StateEntry entry) {
    var bytes = entry.getValue().slice().order(ByteOrder.LITTLE_ENDIAN);
    return bytes.remaining() < FINGERPRINT_AT + Long.BYTES
        ? Optional.empty()
        : Optional.ofNullable(DECODERS.get(bytes.getLong(FINGERPRINT_AT)))
            .map(decoder -> StateCodec.decode(decoder, entry.getValue()));
  }

  public static String runnerId(String app, RunnerState runner) {
    return app + "-" + runner.getNumber();
  }

  /** The state with each of its runners changed. */
  public static List<StateEntry> editRunners(List<StateEntry> state, Consumer<RunnerState> edit) {
    List<StateEntry> edited = new ArrayList<>();
    for (StateEntry entry : state) {
      if (decode(entry).orElse(null) instanceof RunnerState runner) {
        edit.accept(runner);
        edited.add(
            new StateEntry(entry.getKey(), StateCodec.encode(RunnerState.getEncoder(), runner)));
      } else {
        edited.add(entry);
      }
    }
    return edited;
  }
}
