package dev.stoker.cli.faults;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.AttemptOutcome;
import dev.stoker.avro.CapacityOffered;
import dev.stoker.avro.Command;
import dev.stoker.avro.Event;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Placement;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunAttempt;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.WorkerPhase;
import dev.stoker.cli.harness.Bodies;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.Follower;
import dev.stoker.kafka.Publisher;
import dev.stoker.kafka.StreamId;
import dev.stoker.kafka.Tail;
import dev.stoker.schemas.Topic;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A provisioner and echoing workers for more apps than one machine has processes for. Like real
 * workers they read uncommitted, and drop only the repeats of an attempt on its own runner.
 */
final class StandIns implements AutoCloseable {
  static final String MACHINE_TYPE = "stand-in";

  private final Set<String> apps;
  private final Set<String> attempts = new HashSet<>();
  private final Queue<Journal.Entry> runs = new ConcurrentLinkedQueue<>();
  private final Publisher publisher;
  private final DataReader data;
  private final Follower commands;
  private final Follower assignments;

  StandIns(Cluster cluster, List<String> apps) {
    this.apps = Set.copyOf(apps);
    publisher = Publisher.open(cluster, "stand-ins", Topic.EVENTS, Topic.DATA);
    data = new DataReader(cluster);
    commands = Tail.of(cluster, Topic.COMMANDS).open().follow(entry -> obey(entry.value()));
    assignments =
        Tail.of(cluster, Topic.ASSIGNMENTS)
            .uncommitted()
            .open()
            .follow(entry -> run(entry.value()));
  }

  List<Journal.Entry> runs() {
    return List.copyOf(runs);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A lost event shows as a request never answered.
  void append(String app, Object body) {
    publisher.send(Topic.EVENTS, new Event(app, body));
  }

  private void obey(Command command) {
    if (!apps.contains(command.getApp())) {
      return;
    }
    if (command.getBody() instanceof StartRunner start) {
      var placement =
          Placement.newBuilder().setProvisioner("p").setHost("h").setMachineType(MACHINE_TYPE);
      append(command.getApp(), new CapacityOffered(start.getRunner(), placement.build()));
    } else if (command.getBody() instanceof LaunchRunner launch) {
      var ready = Heartbeat.newBuilder().setSequence(1).setPhase(WorkerPhase.READY);
      append(command.getApp(), ready.setRunner(launch.getRunner()).setLeased(false).build());
    }
  }

  private void run(Assignment order) {
    if (apps.contains(order.getApp())
        && order.getBody() instanceof RunAttempt run
        && attempts.add(order.getRunner() + " " + run.getRequestId() + " " + run.getAttempt())) {
      String tag = run.getPayload().getPath().replaceFirst(".*tag=(\\d+).*", "$1");
      runs.add(new Journal.Entry(order.getTime(), order.getRunner(), 0, "begin", tag));
      append(
          order.getApp(),
          AttemptFinished.newBuilder()
              .setRunner(order.getRunner())
              .setRequestId(run.getRequestId())
              .setAttempt(run.getAttempt())
              .setOutcome(AttemptOutcome.ANSWERED)
              .setResponse(echo(order.getApp(), run))
              .build());
    }
  }

  private Response echo(String app, RunAttempt run) {
    Payload payload = run.getPayload();
    var response = Response.newBuilder().setStatus(200).setBody(payload.getBody());
    if (payload.getBodyRange() != null) {
      var in = StreamId.toRunner(app, run.getRequestId());
      var out = StreamId.fromRunner(app, run.getRequestId(), run.getAttempt());
      var body = Bodies.read(data, in, payload.getBodyRange()).join();
      response.setBodyRange(new DataWriter(publisher).writeBody(out, body).join());
    }
    return response.build();
  }

  @Override
  public void close() {
    commands.close();
    assignments.close();
    data.close();
    publisher.close();
  }
}
