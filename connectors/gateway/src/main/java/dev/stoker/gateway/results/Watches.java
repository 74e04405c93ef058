package dev.stoker.gateway.results;

import dev.stoker.avro.Result;
import io.vertx.core.Context;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The open watches. They are opened, told and closed on the event loop. */
final class Watches {
  private final Context loop;
  private final Map<RequestKey, List<Watch>> byRequest = new ConcurrentHashMap<>();

  Watches(Context loop) {
    this.loop = loop;
  }

  Watch open(RequestKey key) {
    Watch watch = new Watch(key, this::remove);
    byRequest.computeIfAbsent(key, unused -> new ArrayList<>(1)).add(watch);
    return watch;
  }

  int requests() {
    return byRequest.size();
  }

  /** For any thread. */
  void tell(Result result) {
    RequestKey key = RequestKey.of(result);
    if (byRequest.containsKey(key)) {
      loop.runOnContext(
          v -> List.copyOf(byRequest.getOrDefault(key, List.of())).forEach(w -> w.offer(result)));
    }
  }

  private void remove(Watch watch) {
    byRequest.computeIfPresent(
        watch.key(), (key, list) -> list.remove(watch) && list.isEmpty() ? null : list);
  }
}
