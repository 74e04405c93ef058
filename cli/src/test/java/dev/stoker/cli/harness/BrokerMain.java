package dev.stoker.cli.harness;

import dev.stoker.cli.broker.EmbeddedBroker;
import dev.stoker.cli.common.Lifetime;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** A broker as a process of its own. Arguments: directory, port, then settings as name=value. */
public final class BrokerMain {
  static final String READY = "broker ready";

  private BrokerMain() {}

  public static void main(String[] args) {
    Map<String, String> settings = new HashMap<>();
    for (int i = 2; i < args.length; i++) {
      String[] setting = args[i].split("=", 2);
      settings.put(setting[0], setting[1]);
    }
    try (var lifetime = new Lifetime()) {
      lifetime.add(EmbeddedBroker.start(Path.of(args[0]), Integer.parseInt(args[1]), settings));
      System.out.println(READY);
      lifetime.await();
    }
  }
}
