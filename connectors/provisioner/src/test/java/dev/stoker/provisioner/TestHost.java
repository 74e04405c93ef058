package dev.stoker.provisioner;

import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.machines.MachinesFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.BiConsumer;

/** A {@link Host} on one thread, with a backend and files that survive its restarts. */
final class TestHost {
  final String name;
  final FakeBackend backend = new FakeBackend();
  private final Path directory;
  private final BiConsumer<String, Object> events;
  String machines;
  Host host;

  TestHost(String name, String machines, Path directory, BiConsumer<String, Object> events) {
    this.name = name;
    this.machines = machines;
    this.directory = directory;
    this.events = events;
    restart(0);
  }

  void restart(long now) {
    try {
      host =
          new Host(
              new Host.Names(name, name),
              MachinesFile.read(Files.writeString(directory.resolve(name + ".toml"), machines)),
              backend,
              new Secrets(null, Map.of("STOKER_SECRET_KNOWN", "hunter2")),
              new Cordon(directory.resolve(name + ".cordon")),
              new Host.Threads(Runnable::run, Runnable::run),
              events);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    host.adopt(backend.list(), now);
  }
}
