package dev.stoker.provisioner.backend;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import dev.stoker.provisioner.ProvisionerException;
import dev.stoker.worker.WorkerJvm;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A JRE and the worker's jars, which are put into a user's container so that it needs neither. */
public final class WorkerRuntime {
  /** Where a container sees them. */
  public static final String MOUNT = "/.stoker";

  /** Parts of a JDK that only compilers read, and a class archive for heaps above 32 GiB. */
  private static final List<String> UNUSED = List.of("src.zip", "ct.sym", "classes_nocoops.jsa");

  private final SortedMap<String, Path> files = new TreeMap<>();

  /** The runtime of this Java home or, without one, of this JVM. */
  public WorkerRuntime(@Nullable String javaHome) throws IOException {
    Path home = Path.of(javaHome == null ? System.getProperty("java.home") : javaHome);
    if (!Files.isRegularFile(home.resolve("lib/libjava.so"))) {
      throw new ProvisionerException(
          home
              + " is not a Java runtime for Linux, which containers need; set java_home in [docker]");
    }
    files.put("jre/bin/java", home.resolve("bin/java"));
    for (String part : List.of("conf", "lib")) {
      // Distributions link parts of a JDK to /etc, which a container will not have.
      try (Stream<Path> tree = Files.walk(home.resolve(part), FileVisitOption.FOLLOW_LINKS)) {
        tree.filter(file -> Files.isRegularFile(file) && Files.isReadable(file))
            .filter(file -> UNUSED.stream().noneMatch(file::endsWith))
            .forEach(file -> files.put("jre/" + home.relativize(file), file));
      }
    }
    WorkerJvm.classpath().forEach(jar -> files.put("lib/" + jar.getFileName(), jar));
  }

  /** The command that runs the worker from {@link #MOUNT}. */
  public static List<String> command() {
    return WorkerJvm.command(Path.of(MOUNT, "jre/bin/java"), List.of(Path.of(MOUNT, "lib/*")));
  }

  /** The source of each file, by its path below {@link #MOUNT}. */
  public SortedMap<String, Path> files() {
    return files;
  }

  /** Changes when Stoker or Java is upgraded. */
  public String fingerprint() throws IOException {
    var listing = new StringBuilder();
    for (Map.Entry<String, Path> file : files.entrySet()) {
      listing.append(file.getKey()).append(' ').append(Files.size(file.getValue()));
      listing.append(' ').append(Files.getLastModifiedTime(file.getValue())).append('\n');
    }
    return Digest.of(listing.toString());
  }

  /** Copies it where a container that runs as any user can use it. */
  public void copyTo(Path directory) throws IOException {
    for (Map.Entry<String, Path> file : files.entrySet()) {
      Path target = directory.resolve(file.getKey());
      Files.createDirectories(target.resolveSibling(""));
      Files.copy(file.getValue(), target, REPLACE_EXISTING);
      Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
  }
}
