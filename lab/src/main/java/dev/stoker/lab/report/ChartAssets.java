package dev.stoker.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Properties;

/** The script and styles that draw charts, uPlot included, for the dashboard and for reports. */
public final class ChartAssets {
  private ChartAssets() {}

  public static String script() {
    String licence = "/*! uPlot\n" + uplot("LICENSE") + "*/\n";
    return licence + uplot("dist/uPlot.iife.min.js") + "\n" + own("charts.js");
  }

  public static String styles() {
    return uplot("dist/uPlot.min.css") + "\n" + own("theme.css");
  }

  /** A text file on the class path, named as for {@link Class#getResource}. */
  public static String resource(Class<?> beside, String name) {
    try (InputStream in = beside.getResourceAsStream(name)) {
      if (in == null) {
        throw new IllegalStateException(name + " is missing from this build of Stoker");
      }
      // Browsers hash an inline script after they have normalised its line ends.
      return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String own(String name) {
    return resource(ChartAssets.class, name);
  }

  private static String uplot(String file) {
    var jar = new Properties();
    try {
      jar.load(new StringReader(own("/META-INF/maven/org.webjars.npm/uplot/pom.properties")));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return own("/META-INF/resources/webjars/uplot/" + jar.getProperty("version") + "/" + file);
  }
}
