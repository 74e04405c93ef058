package dev.stoker.cli.insight;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Result;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Tail;
import dev.stoker.lab.explain.Moment;
import dev.stoker.lab.explain.RequestStory;
import dev.stoker.lab.log.LogSource;
import dev.stoker.lab.log.Redactor;
import dev.stoker.lab.log.Span;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.Derived;
import java.time.Instant;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker explain}. */
@Command(
    name = "explain",
    description =
        "Say why an app has so many runners, why not more, and what happens next; or where a request's time went.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker explain sdxl",
      "  stoker explain sdxl --at 14:02:11",
      "  stoker explain --request 7f3c9a1e"
    })
public final class ExplainCommand implements Runnable {
  @Parameters(
      paramLabel = "APP",
      arity = "0..1",
      description = "The app; a file or a request names its own.")
  private @Nullable String app;

  @Option(
      names = "--at",
      paramLabel = "T",
      converter = TimeConverter.class,
      description = "The moment (default: now). Write " + TimeConverter.FORMS + ".")
  private @Nullable Instant at;

  @Option(names = "--request", paramLabel = "ID", description = "Explain this request.")
  private @Nullable String request;

  @Mixin private SourceOptions where;
  @Mixin private Output output;

  @Override
  public void run() {
    if (request == null) {
      AppView view = new Redactor().of(view());
      output.print(view, () -> ExplainText.app(view));
    } else if (at != null) {
      throw new CommandException("--request tells a request's whole story, so it takes no --at");
    } else {
      RequestStory story =
          where.isFile()
              ? RequestStory.of(where.source(app), Span.ALL, request)
              : findInCluster(request);
      output.print(story, () -> ExplainText.request(story));
    }
  }

  private AppView view() {
    LogSource source = where.source(app);
    // The controller's own view outlives the log's retention, and shows what it has really done.
    Optional<AppView> present =
        at == null && !where.isFile()
            ? AppViews.read(where.cluster(), source.app())
            : Optional.empty();
    return present.orElseGet(
        () -> Moment.viewAt(source, at == null ? Long.MAX_VALUE : at.toEpochMilli()));
  }

  /** The results topic says which app and which part of its log to read. */
  private RequestStory findInCluster(String id) {
    SortedMap<String, Result> latest = new TreeMap<>();
    try (var results = Tail.of(where.cluster(), Topic.RESULTS).key(id).open()) {
      results.readToEnd(entry -> latest.put(entry.value().getApp(), entry.value()));
    }
    if (app != null) {
      latest.keySet().removeIf(name -> !name.equals(app));
    }
    if (latest.isEmpty()) {
      throw new CommandException(
          "no request " + id + (app == null ? "" : " of " + app) + " is in the retained results");
    }
    if (latest.size() > 1) {
      throw new CommandException(
          "several apps had a request "
              + id
              + "; name one of "
              + String.join(", ", latest.keySet()));
    }
    Result last = latest.values().iterator().next();
    var span =
        new Span(last.getSubmittedAt(), Derived.isFinal(last) ? last.getTime() : Long.MAX_VALUE);
    return RequestStory.of(where.source(last.getApp()), span, id);
  }
}
