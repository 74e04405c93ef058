package dev.stoker.cli.insight;

import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.stoker.cli.harness.Product;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The example alert rules and the manual's tables, held against what the roles serve. */
final class AlertRules {
  private static final Pattern SELECTOR =
      Pattern.compile("(stoker_\\w+)(?:\\{(\\w+)=(~?)\"([^\"]*)\"})?");

  private AlertRules() {}

  static List<MatchResult> selectors() throws IOException {
    List<MatchResult> selectors = new ArrayList<>();
    var rules =
        new YAMLMapper().readTree(Product.ROOT.resolve("examples/prometheus/alerts.yml").toFile());
    rules
        .findValuesAsText("expr")
        .forEach(expr -> SELECTOR.matcher(expr).results().forEach(selectors::add));
    Files.readAllLines(Product.ROOT.resolve("docs/monitoring.md")).stream()
        .filter(line -> line.startsWith("| `stoker_"))
        .forEach(row -> SELECTOR.matcher(row).results().forEach(selectors::add));
    return selectors;
  }

  /** Whether a series has the selector's name and label, and the label's value if that is fixed. */
  static boolean isServed(MatchResult selector, String scrape) {
    String label =
        selector.group(2) == null
            ? ""
            : selector.group(2)
                + "=\""
                + (selector.group(3).isEmpty() ? selector.group(4) + "\"" : "");
    return scrape
        .lines()
        .anyMatch(line -> line.matches(selector.group(1) + "[{ ].*") && line.contains(label));
  }
}
