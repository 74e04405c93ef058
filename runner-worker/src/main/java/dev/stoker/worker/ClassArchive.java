package dev.stoker.worker;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The JVM's archive of a worker's parsed classes, which halves the CPU of each start. It is made in
 * the background, once for each build and JDK, and kept beside the installation's {@code lib}
 * directory. Workers that start before it exists, or where it cannot be written, go without.
 */
final class ClassArchive {
  private static final Logger LOG = LoggerFactory.getLogger(ClassArchive.class);
  private static final String PREFIX = "worker-classes-";
  private static final AtomicBoolean BEGUN = new AtomicBoolean();

  private ClassArchive() {}

  /** The flags that make a worker on this JDK and these jars use the archive. */
  static List<String> flags(Path java, List<Path> jars) {
    Path base = Path.of(System.getProperty("java.home"), "lib", "server", "classes.jsa");
    Path lib = jars.get(0).getParent();
    Path home = lib == null ? null : lib.getParent();
    boolean installed =
        jars.stream().allMatch(jar -> Files.isRegularFile(jar) && jar.startsWith(lib));
    if (home == null || !installed || !Files.exists(base)) {
      return List.of();
    }
    Path archive = home.resolve(PREFIX + fingerprint(java, jars) + ".jsa");
    if (!Files.exists(archive) && Files.isWritable(home) && BEGUN.compareAndSet(false, true)) {
      Threads.start("class-archive", () -> make(archive, java, jars));
    }
    // Naming the JDK's own archive keeps that one in use while ours is missing.
    return List.of(
        "-XX:SharedArchiveFile=" + base + File.pathSeparator + archive, "-Xlog:cds*=off");
  }

  private static String fingerprint(Path java, List<Path> jars) {
    var text = new StringBuilder(java + System.getProperty("java.vm.version"));
    for (Path jar : jars) {
      text.append(jar).append(jar.toFile().lastModified()).append(jar.toFile().length());
    }
    return Integer.toHexString(text.toString().hashCode());
  }

  private static void make(Path archive, Path java, List<Path> jars) {
    Path partial = Path.of(archive + "." + ProcessHandle.current().pid());
    try {
      removeOthers(archive);
      List<String> flags = new ArrayList<>(WorkerJvm.FLAGS);
      flags.add("-XX:ArchiveClassesAtExit=" + partial);
      Process rehearsal =
          new ProcessBuilder(WorkerJvm.command(java, flags, jars, Rehearsal.class.getName()))
              .redirectErrorStream(true)
              .redirectOutput(Redirect.DISCARD)
              .start();
      Runtime.getRuntime().addShutdownHook(new Thread(rehearsal::destroyForcibly));
      if (rehearsal.onExit().join().exitValue() == 0) {
        Files.move(partial, archive, StandardCopyOption.ATOMIC_MOVE);
      }
      Files.deleteIfExists(partial);
    } catch (IOException | IllegalStateException e) {
      LOG.debug("workers will start without a class archive", e);
    }
  }

  /** Those of earlier builds. A worker that has one open is not disturbed. */
  private static void removeOthers(Path archive) throws IOException {
    try (DirectoryStream<Path> all = Files.newDirectoryStream(archive.getParent(), PREFIX + "*")) {
      for (Path other : all) {
        if (!other.equals(archive)) {
          Files.deleteIfExists(other);
        }
      }
    }
  }
}
