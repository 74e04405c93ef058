package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import dev.stoker.appfile.Spellings.Spelling;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Profile;
import dev.stoker.engine.config.ConfigCheck;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Scaling settings by name, for commands and forms that show or change them. */
public final class Settings {
  /**
   * A key that {@link #change} takes.
   *
   * @param vendor whose key it is; null for Stoker's own
   * @param names the Stoker names of what it sets
   */
  public record Key(
      String key, @Nullable Profile vendor, List<String> names, String help, boolean isFlag) {}

  private Settings() {}

  /** A fresh configuration with the profile's defaults and nothing to run. */
  public static AppConfig defaults(Profile profile) {
    return Profiles.defaults(profile);
  }

  /**
   * Lays values over a configuration, which is left as it is.
   *
   * @param values by Stoker's name or any vendor's
   * @throws ConfigException if a key or value is wrong, or the result makes no sense
   */
  public static Change change(AppConfig current, Map<String, String> values) {
    return change(current, values.entrySet());
  }

  /** As the other {@code change}, for a source in which a key may repeat. */
  public static Change change(AppConfig current, Collection<Map.Entry<String, String>> values) {
    var draft = new Draft();
    for (var entry : values) {
      String key = Values.shorten(entry.getKey().strip());
      draft.put(scalingKey(key, current.getProfile()), key, entry.getValue(), Place.NO_FILE);
    }
    AppConfig config = draft.over(current, Place.NO_FILE);
    Optional<String> problem = ConfigCheck.problem(config);
    if (problem.isPresent()) {
      throw new ConfigException(problem.get());
    }
    List<String> fields = draft.given().keySet().stream().map(Setting::field).toList();
    return new Change(config, fields, Consistency.needless(config, draft.given()));
  }

  /** Every scaling setting of an app, in the manual's order. */
  public static List<SettingValue> describe(AppConfig config) {
    AppConfig defaults = defaults(config.getProfile());
    return Setting.SCALING.stream()
        .map(
            setting ->
                new SettingValue(
                    setting.key(),
                    setting.field(),
                    setting.print(config),
                    setting.help(),
                    setting.type().allowed(),
                    setting.print(config).equals(setting.print(defaults)),
                    Consistency.hasEffect(setting, config)))
        .toList();
  }

  /** A {@code [scaling]} table with what differs from the profile's defaults, ready to paste. */
  public static String toToml(AppConfig config) {
    return describe(config).stream()
        .filter(setting -> !setting.isDefault())
        .map(setting -> setting.name() + " = " + literal(setting.value()) + "\n")
        .collect(joining("", "[scaling]\n", ""));
  }

  /** Stoker's scaling keys, then each vendor's. */
  public static List<Key> keys() {
    return Spellings.ALL.stream()
        .filter(Spelling::isScaling)
        .map(
            spelling ->
                new Key(
                    spelling.key(),
                    spelling.vendor(),
                    spelling.settings().stream().map(Setting::key).toList(),
                    spelling.settings().get(0).help(),
                    spelling.type().equals(ValueType.FLAG)))
        .toList();
  }

  private static Spelling scalingKey(String key, Profile profile) {
    Optional<Spelling> spelling = Spellings.find(key);
    if (spelling.isEmpty()) {
      String meant =
          Nearest.to(Spellings.normalise(key), Spellings.keys(profile, Spelling::isScaling));
      throw new ConfigException("unknown setting " + key + "; did you mean " + meant + "?");
    }
    if (!spelling.get().isScaling()) {
      throw new ConfigException(
          key
              + " describes the runner, so it needs a new revision; change the app's file and deploy it");
    }
    return spelling.get();
  }

  /** No scaling value prints with a quote or a backslash. */
  private static String literal(String value) {
    boolean bare = Values.isNumber(value) || value.equals("true") || value.equals("false");
    return bare ? value : '"' + value + '"';
  }
}
