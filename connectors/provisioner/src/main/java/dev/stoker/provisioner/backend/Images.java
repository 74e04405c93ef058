package dev.stoker.provisioner.backend;

import dev.stoker.avro.RunnerSpec;
import java.util.Optional;

/** What both container backends ask of an app. */
public final class Images {
  /** Memory added to an app's declared amount for the worker that shares its container. */
  public static final long WORKER_MEMORY_BYTES = 256L << 20;

  private Images() {}

  public static Optional<String> obstacle(RunnerSpec spec) {
    String image = spec.getImage();
    if (image == null) {
      return Optional.of("the app has no image, and this provisioner runs only containers");
    }
    // The name becomes part of a URL of the container engine's API.
    if (!image.matches("[A-Za-z0-9][\\w.:/@-]{0,511}") || image.contains("..")) {
      return Optional.of("the app's image is not a name like registry/repository:tag");
    }
    return Optional.empty();
  }
}
