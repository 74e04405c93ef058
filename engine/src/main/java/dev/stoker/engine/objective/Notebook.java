package dev.stoker.engine.objective;

import dev.stoker.engine.state.Clues;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the estimates said over the last cold start, kept until it can be scored. */
final class Notebook {
  private static final int MOST_NOTES = 16;

  /** The estimates of one moment; {@link Clues} is its stored form. */
  static final class Note {
    final long at;
    final double[] rates;
    final double[] crowds;
    final double level;
    final double trend;

    Note(long at, double[] rates, double[] crowds, double level, double trend) {
      this.at = at;
      this.rates = rates;
      this.crowds = crowds;
      this.level = level;
      this.trend = trend;
    }

    private boolean isDue(Moment now) {
      return Doubles.seconds(now.time() - at) >= now.timing().lead();
    }
  }

  private final List<Note> notes = new ArrayList<>();

  Notebook(List<Clues> saved, int crowdEstimates) {
    for (Clues clues : saved) {
      double[] rates = Doubles.array(clues.getRates(), ArrivalRates.ESTIMATES);
      double[] crowds = Doubles.array(clues.getCrowds(), crowdEstimates);
      notes.add(new Note(clues.getAt(), rates, crowds, clues.getLevel(), clues.getTrend()));
    }
  }

  void add(Note note, Moment now) {
    notes.add(note);
    while (notes.size() > MOST_NOTES || (notes.size() > 1 && notes.get(1).isDue(now))) {
      notes.remove(0);
    }
  }

  /** The latest note from which a runner could have been started for a request arriving now. */
  @Nullable Note due(Moment now) {
    for (int i = notes.size() - 1; i >= 0; i--) {
      if (notes.get(i).isDue(now)) {
        return notes.get(i);
      }
    }
    return null;
  }

  List<Clues> save() {
    return notes.stream()
        .map(
            note ->
                new Clues(
                    note.at,
                    Doubles.list(note.rates),
                    Doubles.list(note.crowds),
                    note.level,
                    note.trend))
        .toList();
  }
}
