package dev.stoker.cli.apps;

import dev.stoker.avro.Decision;
import dev.stoker.cli.common.Figures;
import dev.stoker.cli.common.Terminal;

/** A decision as one line: {@code 14:02:11 sdxl 3 -> 6 runners 5 in flight / 1 slot = 5, ...}. */
public final class DecisionLine {
  private DecisionLine() {}

  public static String of(Decision decision) {
    return Terminal.safe(
        String.join(
            "  ",
            Figures.clock(decision.getTime()),
            decision.getApp(),
            decision.getFrom()
                + " -> "
                + decision.getTo()
                + (decision.getTo() == 1 ? " runner " : " runners"),
            decision.getReason()));
  }
}
