package dev.stoker.appfile;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Rescaled;
import java.util.List;

/**
 * A checked change of scaling settings.
 *
 * @param config the whole configuration with the change in it
 * @param fields the fields of {@code Scaling} that were set
 * @param notes lines that the user should see once
 */
public record Change(AppConfig config, List<String> fields, List<String> notes) {
  public Rescaled toEvent(String changeId) {
    return new Rescaled(changeId, fields, config.getScaling());
  }
}
