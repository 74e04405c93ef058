package dev.stoker.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.JsonBodies;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.http.JsonText;
import dev.stoker.gateway.http.Problems;
import dev.stoker.schemas.internal.Derived;
import java.io.IOException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;

/** A request as Stoker's own routes and webhooks describe it. */
final class RequestDocument {
  private RequestDocument() {}

  /** Everything but the answer's body. */
  static Map<String, Object> describe(Result result) {
    Map<String, Object> request = new LinkedHashMap<>();
    request.put("request_id", result.getRequestId());
    request.put("app", result.getApp());
    request.put("status", result.getStatus().name().toLowerCase(Locale.ROOT));
    request.put("attempts", result.getAttempt());
    request.put("submitted_at", time(result.getSubmittedAt()));
    if (result.getStartedAt() != null) {
      request.put("started_at", time(result.getStartedAt()));
    }
    if (result.getRunner() != null) {
      request.put("runner", result.getRunner());
    }
    if (Derived.isFinal(result)) {
      request.put("finished_at", time(result.getTime()));
      Response response = Answers.responseOf(result);
      if (response == null) {
        request.put("error", Problems.describe(Answers.errorOf(result)));
      } else {
        request.put("duration_millis", result.getDurationMillis());
        request.put("status_code", response.getStatus());
        Answers.header(response, "Content-Type")
            .ifPresent(type -> request.put("content_type", type));
      }
    }
    return request;
  }

  /** A finished request, with its answer's body if it has one. */
  static void write(Result result, Spool body, Spool document) throws IOException {
    Map<String, Object> request = describe(result);
    if (result.getStatus() != RequestStatus.COMPLETED) {
      document.output().write(JsonText.of(request).getBytes(UTF_8));
      return;
    }
    JsonBodies.Form form = JsonBodies.formOf(body);
    request.put("result_encoding", form.name().toLowerCase(Locale.ROOT));
    JsonBodies.wrap(JsonText.of(request), "result", body, form, document);
  }

  private static String time(long epochMillis) {
    return Instant.ofEpochMilli(epochMillis).toString();
  }
}
