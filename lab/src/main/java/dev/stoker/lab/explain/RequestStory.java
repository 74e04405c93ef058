package dev.stoker.lab.explain;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Rule;
import dev.stoker.lab.log.LogException;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Playback;
import dev.stoker.lab.log.Playback.Played;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.Times;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where one request's time went. The phases follow one another and add up to the total.
 *
 * @param outcome how it ended in words, or null while it has not
 * @param waitedBecause what held the runner count for most of its wait, or when it was refused
 */
public record RequestStory(
    String app,
    String requestId,
    RequestStatus status,
    @Nullable String outcome,
    long submittedAt,
    long totalMillis,
    List<Phase> phases,
    @Nullable Cause waitedBecause) {

  /** CAPACITY and COLD_START are waits for the very runner that then took the request. */
  public enum Kind {
    QUEUE,
    CAPACITY,
    COLD_START,
    ATTEMPT
  }

  /** A stretch of the request's life. */
  public record Phase(Kind kind, long from, long millis, String detail) {}

  /** The scaling rule in force, with the engine's words for it and for what stood in the way. */
  public record Cause(Rule rule, int wanted, String reason, List<String> obstacles) {}

  /** Tells of the id's last submission in the span. */
  public static RequestStory of(LogSource source, Span span, String requestId) {
    try (var playback = Playback.open(source, span, LogSource.Content.EVENTS)) {
      RequestTracker tracker = null;
      for (Played played = playback.next(); played != null; played = playback.next()) {
        if (played.produced().results().stream()
            .anyMatch(each -> each.getVersion() == 1 && each.getRequestId().equals(requestId))) {
          tracker = new RequestTracker(source.app(), requestId);
        }
        if (tracker != null) {
          tracker.follow(played, playback.engine());
        }
      }
      if (tracker == null) {
        throw new LogException(
            "no request %s was submitted to %s in the log from %s"
                .formatted(
                    requestId, source.app(), Times.between(playback.start(), playback.end())));
      }
      return tracker.story(playback.end());
    }
  }
}
