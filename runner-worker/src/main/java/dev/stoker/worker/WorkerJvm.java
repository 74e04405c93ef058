package dev.stoker.worker;

import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** How a provisioner starts a worker's JVM. Its settings travel in {@link WorkerSettings}. */
public final class WorkerJvm {
  public static final String MAIN_CLASS = "dev.stoker.worker.WorkerMain";

  /** One worker runs beside every server, so these favour a fast start and a small footprint. */
  public static final List<String> FLAGS =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-XX:+ExitOnOutOfMemoryError",
          // Arguments reach the server intact even in a container that has no locale.
          "-Dfile.encoding=UTF-8",
          "-Xms12m",
          "-Xmn4m",
          "-Xmx512m",
          "-Xss512k");

  /** One class from each library that a worker loads; the codecs follow the cluster's settings. */
  private static final List<String> LANDMARKS =
      List.of(
          "dev.stoker.worker.WorkerJvm",
          "dev.stoker.kafka.Cluster",
          "dev.stoker.avro.Event",
          "org.apache.kafka.clients.producer.KafkaProducer",
          "org.apache.avro.Schema",
          "org.apache.hc.core5.http.HttpEntity",
          "com.fasterxml.jackson.core.JsonFactory",
          "com.fasterxml.jackson.databind.JsonNode",
          "com.fasterxml.jackson.annotation.JsonValue",
          "org.slf4j.Logger",
          "net.jpountz.lz4.LZ4Factory",
          "com.github.luben.zstd.Zstd",
          "org.xerial.snappy.Snappy");

  private WorkerJvm() {}

  /** The jars that a worker needs, of those this JVM runs from. */
  public static List<Path> classpath() {
    return LANDMARKS.stream().flatMap(name -> origin(name).stream()).distinct().toList();
  }

  /** The command line, given where the runner will find {@code java} and those jars. */
  public static List<String> command(Path java, List<Path> classpath) {
    return command(java, FLAGS, classpath, MAIN_CLASS);
  }

  static List<String> command(Path java, List<String> flags, List<Path> classpath, String main) {
    List<String> command = new ArrayList<>();
    command.add(java.toString());
    command.addAll(flags);
    command.add("-cp");
    command.add(
        classpath.stream().map(Path::toString).collect(Collectors.joining(File.pathSeparator)));
    command.add(main);
    return command;
  }

  /**
   * The command line for a worker on this host, with this JVM's {@code java} and jars. The first
   * call after a build also begins making the {@link ClassArchive}.
   */
  public static List<String> localCommand() {
    Path java = Path.of(System.getProperty("java.home"), "bin", "java");
    List<Path> jars = classpath();
    List<String> flags = new ArrayList<>(FLAGS);
    flags.addAll(ClassArchive.flags(java, jars));
    return command(java, flags, jars, MAIN_CLASS);
  }

  private static Optional<Path> origin(String className) {
    try {
      Class<?> type = Class.forName(className, false, WorkerJvm.class.getClassLoader());
      return Optional.of(Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()));
    } catch (ClassNotFoundException e) {
      return Optional.empty();
    } catch (URISyntaxException e) {
      throw new IllegalStateException("cannot tell where " + className + " was loaded from", e);
    }
  }
}
