package dev.stoker.lab.search;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A grid of candidates. */
public interface Family {
  /** Along the first axis, cost rises and lateness falls. The others may do anything. */
  List<Axis> axes();

  /** The candidate with these values, by axis name; none if they make no sense together. */
  Optional<Candidate> candidate(Map<String, Long> values);
}
