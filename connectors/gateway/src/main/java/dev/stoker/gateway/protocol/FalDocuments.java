package dev.stoker.gateway.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.gateway.body.JsonBodies;
import dev.stoker.gateway.body.Spool;
import dev.stoker.gateway.call.Answers;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.JsonText;
import dev.stoker.schemas.internal.Derived;
import io.vertx.core.http.HttpServerResponse;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The JSON that fal's clients and webhook receivers read. */
final class FalDocuments {
  private FalDocuments() {}

  /** {@code endpoint} is the app's URL at this gateway. */
  static Map<String, Object> status(Result result, int queuePosition, String endpoint) {
    String id = result.getRequestId();
    String url = endpoint + "/requests/" + URLEncoder.encode(id, UTF_8).replace("+", "%20");
    Map<String, Object> status = new LinkedHashMap<>();
    if (result.getStatus() == RequestStatus.QUEUED) {
      status.put("status", "IN_QUEUE");
      status.put("queue_position", queuePosition);
    } else {
      status.put("status", Derived.isFinal(result) ? "COMPLETED" : "IN_PROGRESS");
      // A server's output is not tied to requests, and may be about other callers'.
      status.put("logs", List.of());
    }
    status.put("request_id", id);
    status.put("response_url", url);
    status.put("status_url", url + "/status");
    status.put("cancel_url", url + "/cancel");
    if (Derived.isFinal(result)) {
      status.put("metrics", Map.of("inference_time", result.getDurationMillis() / 1000.0));
      if (Answers.responseOf(result) == null) {
        HttpError error = Answers.errorOf(result);
        status.put("error", error.message());
        status.put("error_type", error.code());
      }
    }
    return status;
  }

  static Object error(HttpError error, HttpServerResponse response) {
    if (error.code().equals("start_deadline")) {
      // Without it the client would try again.
      response.putHeader("X-Fal-Request-Timeout-Type", "user");
    }
    return Map.of("detail", error.message(), "error_type", error.code());
  }

  static void writeWebhook(Result result, Spool body, Spool document) throws IOException {
    Response response = Answers.responseOf(result);
    boolean ok = response != null && response.getStatus() / 100 == 2;
    Map<String, Object> hook = new LinkedHashMap<>();
    hook.put("request_id", result.getRequestId());
    hook.put("gateway_request_id", result.getRequestId());
    hook.put("status", ok ? "OK" : "ERROR");
    if (response == null) {
      hook.put("error", Answers.errorOf(result).message());
    } else if (!ok) {
      hook.put("error", "the app answered with status " + response.getStatus());
    }
    if (JsonBodies.formOf(body) == JsonBodies.Form.JSON) {
      JsonBodies.wrap(JsonText.of(hook), "payload", body, JsonBodies.Form.JSON, document);
      return;
    }
    hook.put("payload", null);
    if (response != null) {
      hook.put("payload_error", "the answer is not JSON; get it from the request's response_url");
    }
    document.output().write(JsonText.of(hook).getBytes(UTF_8));
  }
}
