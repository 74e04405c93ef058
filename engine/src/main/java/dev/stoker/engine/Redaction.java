package dev.stoker.engine;

import dev.stoker.avro.RunnerFailure;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.StateEntry;
import dev.stoker.avro.Webhook;
import dev.stoker.engine.config.Deployment;
import dev.stoker.engine.request.OpenRequest;
import dev.stoker.engine.state.AppState;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.RequestState;
import dev.stoker.engine.state.Revision;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites the private parts of stored state, for an export. The engine only passes these on, and
 * compares specs with one another; so a log rewritten the same way replays to the same decisions,
 * provided that different specs stay different.
 */
public interface Redaction {
  RunnerSpec spec(RunnerSpec spec);

  Webhook webhook(Webhook webhook);

  List<String> logTail(List<String> lines);

  default StateEntry apply(StateEntry entry) {
    String key = entry.getKey();
    ByteBuffer value = entry.getValue();
    if (key.equals(Deployment.KEY)) {
      DeploymentState state = StateCodec.decode(DeploymentState.getDecoder(), value);
      redact(state.getLatest());
      redact(state.getPrevious());
      value = StateCodec.encode(DeploymentState.getEncoder(), state);
    } else if (key.equals(App.KEY)) {
      AppState state = StateCodec.decode(AppState.getDecoder(), value);
      RunnerFailure failure = state.getLastFailure();
      if (failure != null) {
        failure.setLogTail(logTail(failure.getLogTail()));
      }
      value = StateCodec.encode(AppState.getEncoder(), state);
    } else if (key.startsWith(OpenRequest.KEY_PREFIX)) {
      RequestState state = StateCodec.decode(RequestState.getDecoder(), value);
      if (state.getWebhook() != null) {
        state.setWebhook(webhook(state.getWebhook()));
      }
      value = StateCodec.encode(RequestState.getEncoder(), state);
    }
    return new StateEntry(key, value);
  }

  private void redact(@Nullable Revision revision) {
    if (revision != null) {
      revision.setSpec(spec(revision.getSpec()));
    }
  }
}
