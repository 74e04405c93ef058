package dev.stoker.lab.search;

import dev.stoker.avro.AppConfig;
import dev.stoker.engine.scaling.Policy;
import org.jspecify.annotations.Nullable;

/**
 * One way to scale an app.
 *
 * @param settings what sets it apart, as {@code key=value} words
 * @param policy what scales it, if not the engine's own pipeline and policy
 */
public record Candidate(String settings, AppConfig config, Policy.@Nullable Factory policy) {
  public Candidate(String settings, AppConfig config) {
    this(settings, config, null);
  }
}
