package dev.stoker.gateway.dashboard;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.appfile.Change;
import dev.stoker.appfile.ConfigException;
import dev.stoker.appfile.Settings;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Event;
import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Site;
import dev.stoker.gateway.http.Waits;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.ClusterException;
import dev.stoker.lab.log.ClusterLog;
import dev.stoker.lab.log.LogException;
import dev.stoker.lab.log.Span;
import dev.stoker.lab.log.Times;
import dev.stoker.lab.whatif.Recording;
import dev.stoker.lab.whatif.WhatIf;
import dev.stoker.lab.whatif.WhatIfReport;
import io.vertx.core.Future;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** Previews and applies a change of scaling settings. It is called on the event loop. */
final class SettingsForm {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final Duration PREVIEW_SPAN = Duration.ofHours(1);
  private static final Duration VERDICT_WAIT = Duration.ofSeconds(30);

  /** A preview shares the gateway's heap with live requests. */
  private static final int MOST_PREVIEWED_REQUESTS = 500_000;

  record Preview(
      String span, List<String> columns, List<List<String>> rows, List<String> assumptions) {}

  record Applied(List<Pages.Field> settings) {}

  private final Site site;
  private boolean previewing;

  SettingsForm(Site site) {
    this.site = site;
  }

  Future<Preview> preview(RoutingContext context, AppView view) {
    Map<String, String> values = values(context);
    // A mistake is refused before the log is read.
    check(view, values);
    if (previewing) {
      throw HttpError.unavailable("another preview is running; try again in a moment");
    }
    previewing = true;
    return context
        .vertx()
        .executeBlocking(() -> whatIf(view.getApp(), values), false)
        .andThen(done -> previewing = false);
  }

  Future<Applied> apply(RoutingContext context, AppView view) {
    String id = UUID.randomUUID().toString();
    var event = new Event(view.getApp(), check(view, values(context)).toEvent(id));
    CompletableFuture<AppView> answered = site.views().whenAnswered(view.getApp(), id);
    var late =
        new HttpError(
            504,
            "no_controller",
            "no controller answered in time; the change is in the log and takes effect once one runs");
    return Waits.onLoop(site.events().append(event))
        .recover(
            failure -> Future.failedFuture(HttpError.unavailable("Kafka did not take the change")))
        .compose(position -> Waits.orFail(VERDICT_WAIT, Waits.onLoop(answered), late))
        .onFailure(failure -> answered.cancel(false))
        .map(
            after -> {
              Optional<String> refusal = AppViews.refusal(after, id);
              if (refusal.isPresent()) {
                throw HttpError.invalid(refusal.get());
              }
              return new Applied(Pages.fields(after.getConfig()));
            });
  }

  private Preview whatIf(String app, Map<String, String> values) {
    var span = new Span(System.currentTimeMillis() - PREVIEW_SPAN.toMillis(), Long.MAX_VALUE);
    try {
      var recording =
          Recording.read(new ClusterLog(site.cluster(), app), span, MOST_PREVIEWED_REQUESTS);
      WhatIfReport report = new WhatIf(recording, values).report(null);
      return new Preview(
          "The last " + Times.length(report.to() - report.from()),
          WhatIfReport.COLUMNS,
          report.rows(),
          report.assumptions());
    } catch (LogException | ConfigException | IllegalArgumentException e) {
      throw new HttpError(
          422,
          "no_preview",
          "no preview: " + e.getMessage() + " ('stoker what-if' takes any span)");
    } catch (ClusterException e) {
      throw HttpError.unavailable(String.valueOf(e.getMessage()));
    }
  }

  private static Change check(AppView view, Map<String, String> values) {
    try {
      return Settings.change(view.getConfig(), values);
    } catch (ConfigException e) {
      throw HttpError.invalid(String.valueOf(e.getMessage()));
    }
  }

  private static Map<String, String> values(RoutingContext context) {
    var refusal =
        HttpError.invalid(
            "send a JSON object of settings and their values, such as {\"keep_alive\": \"5m\"}");
    try {
      String body = Objects.requireNonNullElse(context.body().asString(), "");
      Map<String, String> values =
          JSON.readValue(body, new TypeReference<LinkedHashMap<String, String>>() {});
      if (values == null || values.isEmpty() || values.containsValue(null)) {
        throw refusal;
      }
      return values;
    } catch (JsonProcessingException e) {
      throw refusal;
    }
  }
}
