package dev.stoker.cli.common;

import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads a TCP port. */
public final class PortConverter implements ITypeConverter<Integer> {
  @Override
  public Integer convert(String value) {
    if (!value.matches("\\d{1,5}") || Integer.parseInt(value) > 65_535) {
      throw new TypeConversionException(
          "'" + value + "' is not a port; it must be from 0 to 65535");
    }
    return Integer.valueOf(value);
  }
}
