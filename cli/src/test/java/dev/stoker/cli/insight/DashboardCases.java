package dev.stoker.cli.insight;

import static dev.stoker.cli.harness.Product.eventually;
import static dev.stoker.cli.insight.Installation.ADMIN_KEY;
import static dev.stoker.cli.insight.Installation.CALLER_KEY;
import static dev.stoker.cli.insight.Installation.OTHER_APPS_KEY;
import static dev.stoker.cli.insight.Installation.bearer;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Event;
import dev.stoker.avro.ServerExited;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.kafka.EventLog;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

/** The dashboard and the HTML reports, on {@link LogIT}'s installation. */
abstract class DashboardCases {
  private static final String MARKUP = "<img src=x id=injected></script>";

  /** How many charts have something drawn in colour; their axes are grey. */
  private static final String CHARTS_DRAWN =
      """
      [...document.querySelectorAll('.plot canvas')].filter(canvas => {
        const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
        return pixels.some((red, i) => i % 4 == 0 && Math.abs(red - pixels[i + 2]) > 100 && pixels[i + 3] > 100);
      }).length
      """;

  private final Product product;
  private final Installation stoker;
  private final Http http;

  DashboardCases(Product product, Installation stoker) {
    this.product = product;
    this.stoker = stoker;
    this.http = stoker.gateway.http();
  }

  @Test
  void anOperatorWatchesTrafficOpensADecisionAndChangesASetting() {
    try (var browser = new Browser(product.directory().resolve("profile"))) {
      stoker.deploy("live", "", "max_runners = 1\nkeep_alive = 2");
      for (int i = 0; i < 3; i++) {
        stoker.submit("live", i == 0 ? "sleep=100" : "gate=never");
      }
      signIn(browser);
      watchTraffic(browser);
      openADecision(browser);
      changeASetting(browser);
      seeMarkupAsText(browser);
      fitAPhoneInTheDark(browser);
      assertThat(
              browser.evaluate(
                  "performance.getEntriesByType('resource').every(each => each.name.startsWith(location.origin))"))
          .isEqualTo(true);
      assertThat(browser.errors()).allMatch(error -> error.matches(".*status of 40[013].*"));
      openReports(browser);
    }
  }

  private void signIn(Browser browser) {
    browser.driver.get(http.uri("/").toString());
    browser.type("#key", "wrong", Keys.ENTER);
    browser.await("[role=alert]", "not valid");
    browser.type("#key", CALLER_KEY, Keys.ENTER);
    browser.await(".app a", "live").sendKeys(Keys.ENTER);
  }

  private void watchTraffic(Browser browser) {
    browser.await(".lanes li", "busy");
    browser.await(".why", "the maximum is 1");
    eventually("six charts").until(() -> browser.evaluate(CHARTS_DRAWN).equals(6L));

    browser.driver.navigate().refresh();
    browser.await(".lanes i.starting", "");
  }

  private void openADecision(Browser browser) {
    assertThat(browser.await(".decision", "0 → 1").getText()).doesNotContain("in flight");
    browser.await(".decision summary", "0 → 1").sendKeys(Keys.ENTER);
    browser.await(".decision .reason", "1 in flight");
  }

  private void changeASetting(Browser browser) {
    browser.type("[name=max_runners]", "2", Keys.ENTER);
    browser.await("#verdict", "needs the admin key");
    browser.type("#admin-key", ADMIN_KEY);
    browser.type("[name=max_runners]", "many", Keys.ENTER);
    browser.await("#verdict", "it must be");

    browser.type("[name=max_runners]", "2", Keys.ENTER);
    assertThat(browser.await("#outcome tr", "Cold starts").getText()).contains("1 2");
    assertThat(stoker.json("status", "live").at("/config/scaling/max_runners").asInt())
        .isEqualTo(1);

    browser.await("#apply", "").sendKeys(Keys.ENTER);
    browser.await("#verdict", "Applied: max_runners");
    assertThat(stoker.json("status", "live").at("/config/scaling/max_runners").asInt())
        .isEqualTo(2);
    browser.await(".decision summary", "1 → 2");
    browser.await(".decision .reason", "1 in flight");
  }

  private void seeMarkupAsText(Browser browser) {
    try (var log = EventLog.open(product.cluster(), "test")) {
      log.append(
              new Event("live", new ServerExited("live-1", 1, MARKUP, List.of("private-output"))))
          .join();
    }
    browser.await(".failure", MARKUP);
    assertThat(browser.evaluate("document.getElementById('injected')")).isNull();
    assertThat(http.get("/dashboard/api/apps/live", bearer(CALLER_KEY)).body())
        .doesNotContain("private-", "TestServer");
    stoker.succeed("scale", "live", "--max-runners=0");
  }

  private void fitAPhoneInTheDark(Browser browser) {
    Object light = browser.evaluate("getComputedStyle(document.body).backgroundColor");
    browser.emulate(360, "dark");
    eventually("no sideways scrolling")
        .until(() -> browser.evaluate("document.documentElement.scrollWidth <= 360").equals(true));
    assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
        .isNotEqualTo(light);
  }

  private void openReports(Browser browser) {
    Path whatIf = product.directory().resolve("what-if.html");
    stoker.succeed("what-if", "model", "--set", "max_runners=4", "--html", whatIf.toString());
    browser.driver.get(whatIf.toUri().toString());
    browser.await("section", "Cold starts repeat the recorded ones");
    eventually("six charts").until(() -> browser.evaluate(CHARTS_DRAWN).equals(6L));

    Path simulated = product.directory().resolve("simulate.html");
    Path examples = Product.ROOT.resolve("examples");
    stoker.succeed(
        "simulate",
        examples + "/fal.toml",
        "--trace",
        examples + "/bursts.csv",
        "--html",
        simulated.toString());
    browser.driver.get(simulated.toUri().toString());
    browser.await("tr", "Runner-hours");
    eventually("four charts").until(() -> browser.evaluate(CHARTS_DRAWN).equals(4L));
    assertThat(browser.errors()).allMatch(error -> error.contains("/dashboard/api/"));
  }

  @Test
  void theDataIsBehindTheGatewaysKeys() {
    assertThat(http.get("/").headers().firstValue("Content-Security-Policy").orElseThrow())
        .startsWith("default-src 'none'")
        .doesNotContain("unsafe");
    assertThat(http.get("/dashboard/api/apps").statusCode()).isEqualTo(401);
    assertThat(http.get("/dashboard/api/apps/model", bearer(OTHER_APPS_KEY)).statusCode())
        .isEqualTo(403);
    assertThat(
            Http.json(http.get("/dashboard/api/apps", bearer(OTHER_APPS_KEY)).body())
                .findValuesAsText("app"))
        .containsExactly("other");
    for (String action : List.of("settings", "what-if")) {
      String path = "/dashboard/api/apps/model/" + action;
      assertThat(http.post(path, "{\"slots\": \"2\"}", bearer(CALLER_KEY)).statusCode())
          .isEqualTo(403);
      for (String body :
          List.of(
              "",
              "null",
              "[]",
              "{}",
              "{\"slots\": null}",
              "{\"slots\": {}}",
              "{\"command\": \"true\"}")) {
        assertThat(http.post(path, body, bearer(ADMIN_KEY)).statusCode()).as(body).isEqualTo(400);
      }
    }
  }
}
