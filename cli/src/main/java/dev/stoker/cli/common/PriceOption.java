package dev.stoker.cli.common;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code --price}, for commands that report a cost. */
public final class PriceOption {
  @Option(
      names = "--price",
      paramLabel = "AMOUNT",
      description = "Price of one runner for one hour.")
  private @Nullable Double price;

  public @Nullable Double perRunnerHour() {
    if (price != null && !(price >= 0 && price <= 1e9)) {
      throw new CommandException("--price is " + price + "; it must be from 0 to 1000000000");
    }
    return price;
  }
}
