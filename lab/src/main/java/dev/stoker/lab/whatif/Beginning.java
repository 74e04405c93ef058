package dev.stoker.lab.whatif;

import dev.stoker.avro.AppView;
import dev.stoker.avro.StateEntry;
import dev.stoker.lab.log.Playback;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The state that both runs begin from. Before the first deploy it is empty, and has no view. */
record Beginning(String app, long time, List<StateEntry> state, @Nullable AppView view) {
  static Beginning of(String app, Playback playback, long time) {
    return new Beginning(
        app, time, playback.engine().snapshot(), playback.viewAt(time).orElse(null));
  }

  boolean isDeployed() {
    return view != null && !view.getDeleted();
  }
}
