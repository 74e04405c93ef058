package dev.stoker.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Tables, lists and charts in one HTML file that makes no request. All text given stays text. */
public final class HtmlReport {
  private final String title;
  private final String subtitle;
  private final List<Map<String, Object>> parts = new ArrayList<>();

  public HtmlReport(String title, String subtitle) {
    this.title = title;
    this.subtitle = subtitle;
  }

  /** Adds a table whose first column heads each row. */
  public HtmlReport table(String title, List<String> columns, List<List<String>> rows) {
    parts.add(Map.of("title", title, "columns", columns, "rows", rows));
    return this;
  }

  public HtmlReport list(String title, List<String> lines) {
    parts.add(Map.of("title", title, "lines", lines));
    return this;
  }

  /** Adds text to be copied as it is. */
  public HtmlReport code(String title, String code) {
    parts.add(Map.of("title", title, "code", code));
    return this;
  }

  public HtmlReport chart(Chart chart) {
    parts.add(Map.of("chart", chart.fields()));
    return this;
  }

  public void write(Path file) throws IOException {
    String data =
        JsonMapper.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .build()
            .writeValueAsString(Map.of("title", title, "subtitle", subtitle, "parts", parts))
            // Without this sign, no text can end the script element or open a comment in it.
            .replace("<", "\\u003c");
    String styles = ChartAssets.styles();
    String script = ChartAssets.script() + ChartAssets.own("report.js");
    String page =
        """
      <!doctype html>
      <html lang="en">
      <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src '%s'; script-src '%s'">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>Stoker</title>
      <style>%s</style>
      </head>
      <body>
      <main><noscript>This report needs JavaScript.</noscript></main>
      <script id="report" type="application/json">%s</script>
      <script>%s</script>
      </body>
      </html>
      """
            .formatted(hash(styles), hash(script), styles, data, script);
    Files.writeString(file, page);
  }

  private static String hash(String source) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(source.getBytes(UTF_8));
      return "sha256-" + Base64.getEncoder().encodeToString(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
