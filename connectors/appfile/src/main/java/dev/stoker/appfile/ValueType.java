package dev.stoker.appfile;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.Function;

/**
 * How one kind of value is read and printed.
 *
 * @param allowed completes the sentence "it must be ..."
 * @param parser turns a raw value into the Avro field's, or throws {@link BadValue}
 * @param printer gives text that the parser reads back
 */
record ValueType(
    String allowed, Function<Object, Object> parser, Function<Object, String> printer) {
  private static final String NONE = "none";

  /** Stands for the null of an optional field. */
  static final Object UNSET = new Object();

  static final ValueType FLAG =
      new ValueType(
          "true or false",
          raw ->
              switch (Values.keyword(raw.toString())) {
                case "true", "yes", "on" -> true;
                case "false", "no", "off" -> false;
                default -> throw BadValue.notAllowed();
              },
          Object::toString);

  static ValueType whole(int least, int most) {
    return new ValueType(
        "a whole number from " + least + " to " + most,
        raw -> Values.number(raw, String.valueOf(least), String.valueOf(most), 0).intValue(),
        Object::toString);
  }

  static ValueType decimal(String least, String most) {
    return new ValueType(
        "from " + least + " to " + most + ", with at most 3 decimals",
        raw -> Values.number(raw, least, most, 3).doubleValue(),
        value -> Values.plain(new BigDecimal(value.toString())));
  }

  static ValueType duration(long leastMillis, long mostMillis) {
    return new ValueType(
        "a duration from " + Durations.format(leastMillis) + " to " + Durations.format(mostMillis),
        raw -> {
          String text = Values.isNumber(raw) ? Values.plain(Values.number(raw)) : Values.text(raw);
          long millis = Durations.parse(text).orElseThrow(BadValue::notAllowed);
          if (millis < leastMillis || millis > mostMillis) {
            throw BadValue.notAllowed();
          }
          return millis;
        },
        value -> Durations.format((Long) value));
  }

  /** A duration in whole seconds. */
  static ValueType seconds(long least, long most) {
    ValueType duration = duration(least * Durations.SECOND, most * Durations.SECOND);
    return new ValueType(
        "from " + least + " to " + most + " whole seconds",
        raw -> {
          Object millis = duration.parser.apply(raw);
          if ((Long) millis % Durations.SECOND != 0) {
            throw BadValue.notAllowed();
          }
          return millis;
        },
        duration.printer);
  }

  static ValueType choice(Enum<?>... options) {
    return new ValueType(
        "one of " + Arrays.stream(options).map(ValueType::nameOf).collect(joining(", ")),
        raw ->
            Arrays.stream(options)
                .filter(option -> option.name().equalsIgnoreCase(Values.keyword(raw)))
                .findAny()
                .orElseThrow(BadValue::notAllowed),
        value -> nameOf((Enum<?>) value));
  }

  static String nameOf(Enum<?> option) {
    return option.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Also reads a word that stands for one special value. */
  ValueType or(String word, Object meaning) {
    return new ValueType(
        allowed + ", or \"" + word + "\"",
        raw -> Values.isKeyword(raw, word) ? meaning : parser.apply(raw),
        value -> value.equals(meaning) ? word : printer.apply(value));
  }

  ValueType orNone() {
    return or(NONE, UNSET);
  }

  Object parse(String key, Object raw, Place place) {
    try {
      return parser.apply(raw);
    } catch (BadValue bad) {
      throw bad.explain(key, raw, allowed, place);
    }
  }

  String print(Object value) {
    return value.equals(UNSET) ? NONE : printer.apply(value);
  }
}
