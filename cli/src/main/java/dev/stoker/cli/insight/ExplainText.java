package dev.stoker.cli.insight;

import static dev.stoker.cli.common.Figures.count;
import static dev.stoker.cli.common.Figures.span;

import dev.stoker.avro.AppView;
import dev.stoker.avro.Load;
import dev.stoker.avro.Rule;
import dev.stoker.avro.Workings;
import dev.stoker.cli.common.Columns;
import dev.stoker.cli.common.Figures;
import dev.stoker.lab.explain.RequestStory;
import dev.stoker.lab.log.Times;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Explanations as text for people. */
final class ExplainText {
  private ExplainText() {}

  static String app(AppView view) {
    Load load = view.getLoad();
    var lines = new Columns();
    lines.row(
        "App",
        view.getApp()
            + (view.getDeleted() ? " (deleted)" : "")
            + ", at "
            + Times.local(view.getTime())
            + ", log offset "
            + view.getLogOffset());
    lines.row(
        "Requests", count(load.getRunning()) + " running, " + count(load.getQueued()) + " queued");
    lines.row(
        "Runners",
        "%d wanted: %d ready, %d starting, %d waiting for capacity, %d draining"
            .formatted(
                view.getWanted(),
                load.getReady(),
                load.getStarting(),
                load.getPending(),
                load.getDraining()));
    lines.row("Why " + view.getWanted(), view.getReason());
    section(lines, "Why not more", whyNotMore(view));
    List<String> next =
        view.getUpcoming().stream()
            .map(
                each ->
                    Figures.clock(each.getTime())
                        + " ("
                        + span(each.getTime() - view.getTime())
                        + " later) "
                        + each.getWhat())
            .toList();
    section(
        lines,
        "Next",
        next.isEmpty() ? List.of("nothing is due until the load or a setting changes") : next);
    return lines.toString();
  }

  static String request(RequestStory story) {
    var facts = new Columns();
    facts.row(
        "Request",
        story.requestId()
            + " of "
            + story.app()
            + ", submitted "
            + Times.local(story.submittedAt()));
    facts.row(
        "Status",
        words(story.status())
            + (story.outcome() == null ? " for " : " after ")
            + span(story.totalMillis())
            + (story.outcome() == null ? " so far" : ": " + story.outcome()));
    RequestStory.Cause cause = story.waitedBecause();
    if (cause == null) {
      facts.row("Rule", "none made it wait");
    } else {
      facts.row(
          "Rule",
          words(cause.rule())
              + " held the app at "
              + count(cause.wanted(), "runner")
              + ": "
              + cause.reason());
      section(facts, "Obstacles", cause.obstacles());
    }
    var phases = new Columns();
    story
        .phases()
        .forEach(
            phase ->
                phases.row(
                    Times.clock(phase.from()),
                    words(phase.kind()),
                    span(phase.millis()),
                    phase.detail()));
    return story.phases().isEmpty() ? facts.toString() : facts + "\n" + phases;
  }

  private static List<String> whyNotMore(AppView view) {
    Workings workings = view.getWorkings();
    List<String> causes = new ArrayList<>(view.getObstacles());
    long delay = view.getConfig().getScaling().getScalingDelayMillis();
    if (view.getRule() == Rule.UP_WINDOW) {
      causes.add(
          "the load must last for the up window, "
              + span(view.getConfig().getScaling().getUpWindowMillis()));
    }
    if (delay > 0 && view.getLoad().getQueued() > 0) {
      causes.add("a queued request counts only after scaling_delay, " + span(delay));
    }
    if (causes.isEmpty()) {
      causes.add(
          view.getDeleted()
              ? "the app is deleted"
              : "%s %d; the maximum is %d"
                  .formatted(
                      workings.getForecast() == null ? "the load needs" : "the objective needs",
                      workings.getRecommendation(),
                      workings.getMaxRunners()));
    }
    return causes;
  }

  private static void section(Columns lines, String label, List<String> items) {
    for (int i = 0; i < items.size(); i++) {
      lines.row(i == 0 ? label : "", items.get(i));
    }
  }

  private static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
