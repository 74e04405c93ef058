package dev.stoker.appfile;

import dev.stoker.appfile.Section.Entry;
import dev.stoker.avro.Profile;
import java.util.List;
import java.util.stream.Stream;

/** A {@code pcc-deploy.toml}. */
final class PipecatFormat {
  private PipecatFormat() {}

  static boolean recognises(Section file) {
    return Stream.of("agent_name", "secret_set", "agent_profile", "image_credentials")
        .anyMatch(key -> file.find(key).isPresent());
  }

  static Reading read(Section file) {
    var app = new Reading("pcc-deploy.toml", Profile.PIPECAT);
    for (Entry entry : file.entries()) {
      switch (entry.key()) {
        case "agent_name" -> app.name(entry);
        case "image", "max_session_duration" -> app.trySetting(entry);
        case "scaling", "runner" -> app.settings(entry.asSection());
        default -> app.stranger(entry, List.of("agent_name", "image", "scaling"), "scaling");
      }
    }
    return app;
  }
}
