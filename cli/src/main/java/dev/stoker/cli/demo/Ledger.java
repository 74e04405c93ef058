package dev.stoker.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.lab.sim.Waits;
import dev.stoker.lab.trace.Trace;
import dev.stoker.schemas.internal.Derived;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Matches what the gateway told the caller against the committed results, request by request. A
 * request counts as completed only if it has exactly one final result, holding its own answer.
 */
final class Ledger {
  /** Every request sent is in exactly one count. Only a fault of Stoker's makes one unaccounted. */
  record Account(
      int requests,
      int completed,
      int rejected,
      int failed,
      int unaccounted,
      Waits waits,
      @Nullable String firstFault) {}

  private final Trace trace;
  private final Map<String, Integer> accepted = new HashMap<>();
  private final Map<String, Result> outcomes = new HashMap<>();
  private final Set<String> repeated = new HashSet<>();
  private int rejected;
  private int unsent;
  private int settled;
  private @Nullable String firstFault;

  Ledger(Trace trace) {
    this.trace = trace;
  }

  synchronized void accepted(int request, String id) {
    accepted.put(id, request);
    settled += outcomes.containsKey(id) ? 1 : 0;
  }

  synchronized void rejected() {
    rejected++;
  }

  synchronized void unsent(int request, String cause) {
    unsent++;
    fault("request " + request + " was not taken: " + cause);
  }

  synchronized void record(Result result) {
    if (!Derived.isFinal(result)) {
      return;
    }
    String id = result.getRequestId();
    if (outcomes.putIfAbsent(id, result) != null) {
      repeated.add(id);
    } else if (accepted.containsKey(id)) {
      settled++;
    }
  }

  /** Requests that need no more waiting for. */
  synchronized int done() {
    return settled + rejected + unsent;
  }

  synchronized Account account() {
    int completed = 0;
    int refusedLater = 0;
    int failed = 0;
    LongStream.Builder waits = LongStream.builder();
    for (var entry : accepted.entrySet()) {
      Result outcome = outcomes.get(entry.getKey());
      int request = entry.getValue();
      if (outcome == null || repeated.contains(entry.getKey())) {
        fault(
            "request "
                + entry.getKey()
                + " has "
                + (outcome == null ? "no result" : "two results"));
      } else if (outcome.getStatus() != RequestStatus.COMPLETED) {
        refusedLater += outcome.getVersion() == 1 ? 1 : 0;
        failed += outcome.getVersion() == 1 ? 0 : 1;
      } else if (isAnswerTo(request, outcome.getResponse())) {
        completed++;
        waits.add(outcome.getStartedAt() - outcome.getSubmittedAt());
      } else {
        fault("request " + entry.getKey() + " has the wrong answer");
      }
    }
    int refused = rejected + refusedLater;
    int unaccounted = trace.size() - completed - refused - failed;
    return new Account(
        trace.size(),
        completed,
        refused,
        failed,
        unaccounted,
        new Waits(waits.build().toArray()),
        firstFault);
  }

  private boolean isAnswerTo(int request, Response response) {
    String body = UTF_8.decode(response.getBody().duplicate()).toString();
    return response.getStatus() == 200
        && body.equals(ExampleServer.answerTo(request, trace.tokens(request)));
  }

  private void fault(String fault) {
    firstFault = firstFault == null ? fault : firstFault;
  }
}
