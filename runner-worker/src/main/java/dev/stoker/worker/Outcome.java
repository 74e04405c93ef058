package dev.stoker.worker;

import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.Response;
import org.jspecify.annotations.Nullable;

/** How an attempt ended. */
record Outcome(AttemptOutcome kind, @Nullable Response response, @Nullable String error) {
  static final Outcome CANCELLED = new Outcome(AttemptOutcome.CANCELLED, null, null);
  static final Outcome CUT_OFF = failed(AttemptOutcome.CUT_OFF, "the grace period ended");

  private static final int MAX_ERROR_CHARS = 500;

  static Outcome answered(Response response) {
    return new Outcome(AttemptOutcome.ANSWERED, response, null);
  }

  static Outcome failed(AttemptOutcome kind, @Nullable String error) {
    String text = String.valueOf(error);
    return new Outcome(kind, null, text.substring(0, Math.min(text.length(), MAX_ERROR_CHARS)));
  }
}
