package dev.stoker.appfile;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.engine.config.ConfigCheck;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.From;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;

class ParserPropertiesTest {
  @Property
  void durationsReadBackAsPrinted(@ForAll @LongRange(max = 36_500 * Durations.DAY) long millis) {
    assertThat(Durations.parse(Durations.format(millis))).hasValue(millis);
  }

  @Property
  void commandLinesReadBackAsPrinted(@ForAll @Size(max = 6) List<@From("words") String> words) {
    assertThat(Words.split(Words.join(words))).isEqualTo(words);
  }

  @Property(tries = 200)
  void settingsReadBackAsShownAndAsPasted(
      @ForAll Profile profile, @ForAll("changes") Map<String, String> change) {
    Profile vendor = profile == Profile.OBJECTIVE ? Profile.FAL : profile;
    AppConfig config = Settings.change(Settings.defaults(vendor), change).config();
    Map<String, String> shown =
        Settings.describe(config).stream()
            .collect(Collectors.toMap(SettingValue::name, SettingValue::value));
    String pasted = "name = 'a'\nprofile = '" + vendor + "'\n" + Settings.toToml(config);

    assertThat(Settings.change(Settings.defaults(Profile.FAL), shown).config().getScaling())
        .isEqualTo(config.getScaling());
    assertThat(Sample.read(pasted).config()).isEqualTo(config);
  }

  @Property(tries = 3000)
  void anyFlagValueIsAcceptedOrRefusedInOneLine(
      @ForAll("keys") String key, @ForAll("texts") String value) {
    acceptedOrRefused(
        () -> Settings.change(Settings.defaults(Profile.FAL), Map.of(key, value)).config());
  }

  @Property(tries = 1500)
  void anyTomlValueIsAcceptedOrRefusedInOneLine(
      @ForAll("tables") String table,
      @ForAll("keys") String key,
      @ForAll("literals") String literal) {
    acceptedOrRefused(() -> Sample.read(table + "\n" + key + " = " + literal).config());
  }

  @Property(tries = 300)
  void anyBytesAreAcceptedOrRefusedInOneLine(@ForAll byte[] noise, @ForAll("tables") String table) {
    byte[] spliced = (table + "\n" + new String(noise, UTF_8)).getBytes(UTF_8);

    acceptedOrRefused(() -> Sample.<AppFile>withFile(noise, AppFiles::read).config());
    acceptedOrRefused(() -> Sample.<AppFile>withFile(spliced, AppFiles::read).config());
  }

  private static void acceptedOrRefused(Supplier<AppConfig> read) {
    try {
      assertThat(ConfigCheck.problem(read.get())).isEmpty();
    } catch (ConfigException refused) {
      assertThat(refused.getMessage()).hasLineCount(1).hasSizeLessThan(500);
    }
  }

  @Provide
  Arbitrary<String> words() {
    return Arbitraries.strings().withChars("ab $'\"\\\t\n*\u00e9").ofMaxLength(6);
  }

  @Provide
  Arbitrary<String> keys() {
    return Arbitraries.oneOf(
        Arbitraries.of(Spellings.ALL.stream().map(Spellings.Spelling::key).toList()),
        Arbitraries.of(
            "name",
            "compute",
            "gpu",
            "entrypoint",
            "cmd",
            "health_check",
            "days",
            "hours",
            "time_zone",
            "volumes",
            "schedule",
            "targets"));
  }

  @Provide
  Arbitrary<String> tables() {
    String cerebrium = "[cerebrium.deployment]\nname = 'a'\n";
    return Arbitraries.of(
        "",
        "name = 'a'\n[scaling]",
        "name = 'a'\n[runner]",
        "name = 'a'\n[[scaling.schedule]]\nmin_runners = 1\ntime_zone = 'UTC'",
        cerebrium + "[cerebrium.hardware]",
        cerebrium + "[cerebrium.runtime.custom]",
        "agent_name = 'a'",
        "[tool.fal.apps.a]",
        "[tool.fal.apps.a.image]",
        "[tool.fal.apps]");
  }

  @Provide
  Arbitrary<String> texts() {
    return Arbitraries.of(
            "0",
            "1",
            "7",
            "99999999999999999999",
            "-",
            ".",
            "e",
            "e99",
            "%",
            "s",
            "h",
            " ",
            "=",
            ",",
            ";",
            ":",
            "\n",
            "default",
            "mon",
            "UTC",
            "none",
            "\u0663",
            "daily 9-17 UTC ")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }

  @Provide
  Arbitrary<String> literals() {
    return Arbitraries.oneOf(
        texts().map(text -> "'''" + text + "'''"),
        Arbitraries.of(
            "0",
            "-1",
            "1e300",
            "1e-300",
            "inf",
            "9223372036854775807",
            "true",
            "[]",
            "[[]]",
            "[1, 'a']",
            "[{}]",
            "{}",
            "{ a = [] }",
            "{ '' = '' }",
            "2024-01-01",
            "09:00:00",
            "\"\\u0000\""));
  }

  @Provide
  Arbitrary<Map<String, String>> changes() {
    Arbitrary<Integer> small = Arbitraries.integers().between(1, 1000);
    Arbitrary<String> period =
        Combinators.combine(
                Arbitraries.of("mon", "tue", "wed", "fri", "sun", "sat-tue")
                    .list()
                    .ofMinSize(1)
                    .ofMaxSize(4),
                Arbitraries.integers().between(0, 23),
                Arbitraries.of("0:01", "13", "24:00"),
                Arbitraries.of("UTC", "Asia/Kolkata"))
            .as(
                (days, from, to, zone) ->
                    String.join(",", days) + " " + from + "-" + to + " " + zone + " 1");
    return Combinators.combine(
            small,
            small,
            small,
            period.list().ofMinSize(1).ofMaxSize(3),
            Arbitraries.of("min-connections", "automatic"))
        .as(
            (a, b, c, periods, balancing) -> {
              Map<String, String> change = new HashMap<>();
              change.put("max_runners", a.toString());
              change.put("keep_alive", b * c + "ms");
              change.put("targets", "default=" + b / 1000.0 + ",requests_per_second=" + c / 8.0);
              change.put("schedule", String.join(";", periods));
              change.put("balancing", balancing);
              change.put("velocity_buffer", String.valueOf(a % 2 == 0));
              change.put("max_wait", c % 2 == 0 ? "none" : c + "s");
              change.put("max_wait_percentile", String.valueOf(50 + b / 40.0));
              return change;
            });
  }
}
