package dev.stoker.cli.insight;

import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.stoker.cli.harness.Product;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.openqa.selenium.By;
import org.openqa.selenium.NoSuchElementException;
import org.openqa.selenium.StaleElementReferenceException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;

/** The Chromium on the PATH, headless and with a fresh profile. */
final class Browser implements AutoCloseable {
  /** Selenium warns that it has no DevTools classes for this Chromium; none are used. */
  private static final Logger SELENIUM = Logger.getLogger("org.openqa.selenium");

  final ChromeDriver driver;

  Browser(Path profile) {
    SELENIUM.setLevel(Level.SEVERE);
    // Both programs are named, so Selenium Manager is not run. If it were, it would stay offline.
    System.setProperty("SE_OFFLINE", "true");
    System.setProperty("SE_AVOID_STATS", "true");
    var options =
        new ChromeOptions().setBinary(onPath("chromium", "chromium-browser", "google-chrome"));
    options.addArguments(
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-dev-shm-usage",
        "--window-size=1320,1000",
        "--user-data-dir=" + profile);
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    options.setCapability("goog:loggingPrefs", Map.of(LogType.BROWSER, "ALL"));
    var service =
        new ChromeDriverService.Builder()
            .usingDriverExecutable(onPath("chromedriver"))
            .usingPort(Product.freePort())
            .withTimeout(Product.PATIENCE)
            .build();
    driver = new ChromeDriver(service, options);
  }

  private static File onPath(String... names) {
    for (String name : names) {
      for (String folder : System.getenv("PATH").split(File.pathSeparator, -1)) {
        if (!folder.isEmpty() && Files.isExecutable(Path.of(folder, name))) {
          return Path.of(folder, name).toFile();
        }
      }
    }
    String missing = "the dashboard's test needs " + Arrays.toString(names) + " on the PATH";
    if (Boolean.parseBoolean(System.getenv("CI"))) {
      return fail(missing);
    }
    System.err.println("SKIPPED: " + missing);
    return abort(missing);
  }

  /** Waits for an element that shows this text. */
  WebElement await(String selector, String text) {
    return Product.eventually(selector + " showing '" + text + "'")
        .ignoreExceptionsMatching(
            e -> e instanceof StaleElementReferenceException || e instanceof NoSuchElementException)
        .until(
            () ->
                driver.findElements(By.cssSelector(selector)).stream()
                    .filter(each -> each.isDisplayed() && each.getText().contains(text))
                    .findFirst()
                    .orElse(null),
            found -> found != null);
  }

  void type(String selector, CharSequence... keys) {
    WebElement field = await(selector, "");
    field.clear();
    field.sendKeys(keys);
  }

  Object evaluate(String expression) {
    return driver.executeScript("return " + expression);
  }

  void emulate(int width, String colourScheme) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", 900, "deviceScaleFactor", 1, "mobile", false));
    driver.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", colourScheme))));
  }

  /** Script errors, policy violations and failed requests since the last call. */
  List<String> errors() {
    return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
        .filter(entry -> entry.getLevel().equals(Level.SEVERE))
        .map(LogEntry::getMessage)
        .toList();
  }

  @Override
  public void close() {
    driver.quit();
  }
}
