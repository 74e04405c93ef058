package dev.stoker.cli.provisioner;

import dev.stoker.avro.AppView;
import dev.stoker.avro.CordonHost;
import dev.stoker.avro.DrainCause;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.Event;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.RunnerPhase;
import dev.stoker.avro.RunnerView;
import dev.stoker.cli.common.ClusterOptions;
import dev.stoker.cli.common.CommandException;
import dev.stoker.cli.common.Output;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.Publisher;
import dev.stoker.provisioner.Roster;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code stoker drain}. */
@Command(
    name = "drain",
    description = {
      "Empty a runner or a host without losing a request.",
      "Its runners take no more work, are replaced at once, and stop when they are empty."
          + " A host then takes no runners until --undo."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  stoker drain sdxl-12",
      "  stoker drain gpu-7 --wait 10m && reboot",
      "  stoker drain gpu-7 --undo",
      "  stoker drain gpu-7 --preempt-in 2m"
    })
public final class DrainCommand implements Runnable {
  @Parameters(paramLabel = "RUNNER|HOST", description = "As 'stoker status' shows it.")
  private String target;

  @Option(names = "--undo", description = "Open a drained host to runners again.")
  private boolean undo;

  @Option(
      names = "--preempt-in",
      paramLabel = "DURATION",
      description = "Give a preemption notice: the capacity is taken away after this long.")
  private @Nullable Duration preemptIn;

  @Option(
      names = "--wait",
      paramLabel = "DURATION",
      description = "Wait this long for the runners to be gone, and fail if they are not.")
  private @Nullable Duration wait;

  @Option(
      names = "--host",
      description = "Take the name as a host's, even if it is a runner's or is not known now.")
  private boolean asHost;

  @Option(
      names = "--lost",
      description =
          "The host and its provisioner are gone for good: stop counting its lost runners.")
  private boolean lost;

  @Mixin private Output output;
  @Mixin private ClusterOptions options;

  private record Found(String app, RunnerView runner) {}

  record Report(String target, String kind, String action, List<String> runners) {}

  @Override
  public void run() {
    if ((undo || lost) && (undo == lost || preemptIn != null)) {
      throw new CommandException("give only one of --undo, --preempt-in and --lost");
    }
    if (undo && wait != null) {
      throw new CommandException("--undo leaves nothing to --wait for");
    }
    Cluster cluster = options.cluster();
    Collection<AppView> views = AppViews.read(cluster).values();
    Predicate<RunnerView> named = runner -> runner.getId().equals(target);
    boolean host = asHost || find(views, named).isEmpty();
    Predicate<RunnerView> affected = host ? runner -> isOn(runner, target) : named;
    List<Found> runners = find(views, affected);
    if (host && !asHost && runners.isEmpty()) {
      requireRunning(cluster);
    }
    if (!host && undo) {
      throw new CommandException("a runner's drain cannot be undone; its replacement takes over");
    }
    try (Publisher kafka = Publisher.open(cluster, "drain", Topic.EVENTS, Topic.COMMANDS)) {
      if (lost) {
        forget(cluster, kafka, runners);
      } else {
        drain(kafka, host, runners);
      }
    }
    if (wait != null) {
      new DrainWait(affected, host).await(cluster, wait);
    }
    String action = undo ? "opened" : lost ? "forgotten" : wait == null ? "draining" : "drained";
    var report =
        new Report(target, host ? "host" : "runner", action, undo ? List.of() : ids(runners));
    output.print(report, () -> describe(report));
  }

  private void requireRunning(Cluster cluster) {
    Set<String> hosts = Roster.hosts(cluster);
    if (!hosts.contains(target)) {
      throw new CommandException(
          "no runner or host is named %s; %s. For a host that is down, add --host"
              .formatted(
                  target,
                  hosts.isEmpty()
                      ? "no provisioner is running"
                      : "the hosts are " + String.join(", ", hosts.stream().limit(20).toList())));
    }
  }

  private void drain(Publisher kafka, boolean host, List<Found> runners) {
    DrainCause cause = preemptIn == null ? DrainCause.MAINTENANCE : DrainCause.PREEMPTION;
    Long within = preemptIn == null ? null : preemptIn.toMillis();
    if (host) {
      var order = new CordonHost(target, !undo, cause, within);
      kafka
          .send(
              Topic.COMMANDS,
              new dev.stoker.avro.Command("", -1L, System.currentTimeMillis(), order))
          .join();
    }
    // A host's provisioner would do this too, but it may be down.
    for (Found found : undo ? List.<Found>of() : runners) {
      var request = new DrainRequested(found.runner.getId(), cause, within);
      kafka.send(Topic.EVENTS, new Event(found.app, request)).join();
    }
  }

  /** Only a provisioner can confirm a stop, so the operator speaks for one that never will. */
  private void forget(Cluster cluster, Publisher kafka, List<Found> runners) {
    Set<String> running = Roster.hosts(cluster);
    for (Found found : runners) {
      if (found.runner.getPhase() != RunnerPhase.STOPPING || found.runner.getPlacement() == null) {
        throw new CommandException(found.runner.getId() + " is not lost; drain it without --lost");
      }
      if (running.stream().anyMatch(host -> isOn(found.runner, host))) {
        throw new CommandException(
            "the provisioner of "
                + found.runner.getId()
                + " is running, and will confirm its stop");
      }
    }
    for (Found found : runners) {
      String provisioner = found.runner.getPlacement().getProvisioner();
      var gone = new RunnerGone(found.runner.getId(), provisioner, null, null, List.of());
      kafka.send(Topic.EVENTS, new Event(found.app, gone)).join();
    }
  }

  private static List<Found> find(Collection<AppView> views, Predicate<RunnerView> test) {
    return views.stream()
        .flatMap(view -> view.getRunners().stream().map(run -> new Found(view.getApp(), run)))
        .filter(found -> test.test(found.runner))
        .toList();
  }

  private static boolean isOn(RunnerView runner, String host) {
    return runner.getPlacement() != null && runner.getPlacement().getHost().equals(host);
  }

  private static List<String> ids(List<Found> runners) {
    return runners.stream().map(found -> found.runner.getId()).toList();
  }

  private String describe(Report report) {
    if (undo) {
      return target + " is open to runners";
    }
    String runners =
        report.runners.isEmpty()
            ? "it has no runners"
            : report.action + " " + String.join(", ", report.runners);
    if (lost || !report.kind.equals("host")) {
      return runners;
    }
    return target + " is closed to new runners; " + runners;
  }
}
