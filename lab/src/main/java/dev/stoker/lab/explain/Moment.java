package dev.stoker.lab.explain;

import dev.stoker.avro.AppView;
import dev.stoker.avro.StateEntry;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.log.Redactor;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.StoredState;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * An app's whole state at one time, without the values that an export leaves out.
 *
 * @param state the engine's entries after the last event, by key; their form may change with any
 *     release
 */
public record Moment(AppView view, Map<String, Object> state) {
  /** A time of {@code Long.MAX_VALUE} is the log's end. */
  public static Moment at(LogSource source, long time) {
    return read(
        source,
        time,
        playback -> {
          var redactor = new Redactor();
          Map<String, Object> state = new LinkedHashMap<>();
          for (StateEntry entry : playback.engine().snapshot()) {
            state.put(
                entry.getKey(),
                StoredState.decode(entry).<Object>map(redactor::of).orElseGet(() -> base64(entry)));
          }
          return new Moment(redactor.of(view(playback)), state);
        });
  }

  public static AppView viewAt(LogSource source, long time) {
    return read(source, time, Moment::view);
  }

  private static <T> T read(LogSource source, long time, Function<Playback, T> reader) {
    try (var playback = Playback.open(source, Span.at(time), LogSource.Content.EVENTS)) {
      playback.finish();
      return reader.apply(playback);
    }
  }

  private static AppView view(Playback playback) {
    return playback.viewAt(playback.end()).orElseThrow(playback::notDeployed);
  }

  private static String base64(StateEntry entry) {
    byte[] bytes = new byte[entry.getValue().remaining()];
    entry.getValue().duplicate().get(bytes);
    return Base64.getEncoder().encodeToString(bytes);
  }
}
