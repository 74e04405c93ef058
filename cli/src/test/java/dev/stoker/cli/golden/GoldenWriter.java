package dev.stoker.cli.golden;

import static dev.stoker.cli.harness.Product.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.stoker.avro.AppConfig;
import dev.stoker.avro.AppView;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Event;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Request;
import dev.stoker.avro.RolloutPhase;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.cli.harness.Http;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.testserver.Journal;
import dev.stoker.cli.testserver.TestServer;
import dev.stoker.kafka.AppViews;
import dev.stoker.kafka.EventLog;
import dev.stoker.kafka.Publisher;
import dev.stoker.schemas.Topic;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Runs the product through a crash and a rollout, stops it with requests open, and keeps what it
 * stored in {@code golden/<version>}. It runs only with {@code -Dgolden}.
 */
class GoldenWriter {
  @RegisterExtension static final Product product = new Product(GoldenWriter.class);

  private static final String CLASSIC = "classic";
  private static final String OBJECTIVE = "objective";
  private static final String HOST = "golden";

  private final Journal journal = new Journal(product.directory().resolve("journal"));
  private final Path written = product.directory().resolve("golden");
  private Http gateway;
  private AppViews views;

  @Test
  void write() throws Exception {
    Files.createDirectories(written);
    HttpServer receiver =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    receiver.start(); // It answers 404, so a webhook stays owed.
    try {
      record("127.0.0.1:" + receiver.getAddress().getPort());
    } finally {
      receiver.stop(0);
    }
    String version = product.succeed("--version").strip().replaceFirst(".* ", "");
    Path target = Product.ROOT.resolve("golden").resolve(version);
    Utils.delete(target.toFile());
    Files.createDirectories(target.getParent());
    Files.move(written, target);
  }

  private void record(String receiver) throws Exception {
    // Through a script, so that the log holds no path of the machine that wrote it.
    var words = TestServer.command("--journal=" + journal.directory());
    product.setEnv(
        "SERVER",
        product.file("server", "exec '" + String.join("' '", words) + "' \"$@\"").toString());
    product.broker(Map.of());
    Role controller = product.role("controller", "--partitions=1", "--snapshot-interval=5s");
    Path secret = product.file("secret", Base64.getEncoder().encodeToString(new byte[32]));
    Role front =
        product.role("gateway", "--webhook-host=" + receiver, "--webhook-secret=" + secret);
    Role provisioner = product.role("provisioner", "--host=" + HOST, "--state=provisioner");
    Stream.of(controller, front, provisioner).forEach(Role::awaitHealthy);
    gateway = front.http();
    try (var followed = AppViews.follow(product.cluster(), view -> {})) {
      views = followed;
      live("http://" + receiver + "/done");
    }
    writeWebhooks();
    controller.process().stop();

    product.succeed("export", CLASSIC, "--bodies", "-o", written.resolve("whole.avro").toString());
    String recently = String.valueOf(journal.entries("launched", "second").get(0).time());
    product.succeed(
        "export",
        OBJECTIVE,
        "--from",
        recently,
        "-o",
        written.resolve("from-snapshot.avro").toString());
    writeTopics();
    product.succeed("drain", HOST, "--host");
    writeProvisioner();
  }

  private void live(String webhook) {
    var classic = Scaling.newBuilder().setMinRunners(1).setMaxRunners(1).build();
    deploy(CLASSIC, "first", Profile.FAL, classic);
    deploy(
        OBJECTIVE,
        "only",
        Profile.OBJECTIVE,
        Scaling.newBuilder().setMaxRunners(1).setMaxWaitMillis(2_000L).build());
    for (int i = 0; i < 5; i++) {
      submit(OBJECTIVE, "sleep=100", "request " + i);
    }
    submit(CLASSIC, "tag=hooked", "with a webhook", "X-Stoker-Webhook", webhook);
    submit(CLASSIC, "crash=once", "survives a crash");
    await(
        CLASSIC,
        view -> view.getTotals().getCompleted() == 2 && view.getTotals().getRetries() == 1);

    deploy(CLASSIC, "second", Profile.FAL, classic);
    await(
        CLASSIC,
        view ->
            view.getRevision() == 2
                && view.getRollout() == RolloutPhase.DONE
                && view.getRunners().size() == 1);
    submit(CLASSIC, "tag=large", "x".repeat(300_000));
    try (var producer = Publisher.open(product.cluster(), "golden", Topic.REQUESTS)) {
      for (String app : List.of(CLASSIC, "not a name")) {
        producer.send(Topic.REQUESTS, Request.newBuilder().setApp(app).build()).join();
      }
    }
    await(CLASSIC, view -> view.getTotals().getCompleted() == 4);
    await(OBJECTIVE, view -> view.getTotals().getCompleted() == 5);

    for (String app : List.of(CLASSIC, OBJECTIVE)) {
      submit(app, "gate=never", "running");
      submit(app, "tag=queued", "queued");
      submit(app, "tag=low", "queued behind", "X-Stoker-Priority", "low");
      await(app, view -> view.getLoad().getRunning() == 1 && view.getLoad().getQueued() == 2);
    }
  }

  private void deploy(String app, String name, Profile profile, Scaling scaling) {
    var runner =
        RunnerSpec.newBuilder()
            .setCommand(List.of("sh", "-c", "exec sh \"$SERVER\" --name=" + name));
    var config =
        AppConfig.newBuilder().setProfile(profile).setRunner(runner.build()).setScaling(scaling);
    try (EventLog log = EventLog.open(product.cluster(), "golden")) {
      log.append(
              new Event(
                  app, Deployed.newBuilder().setChangeId(name).setConfig(config.build()).build()))
          .join();
    }
    eventually(app).until(() -> gateway.get("/v1/apps/" + app).statusCode() == 200);
  }

  private void submit(String app, String options, String body, String... headers) {
    var answer = gateway.post("/v1/apps/" + app + "/submit?" + options, body, headers);
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(202);
  }

  private void await(String app, Predicate<AppView> test) {
    eventually(app).until(() -> views.get(app), view -> view.filter(test).isPresent());
  }

  /** The committed offset and metadata of the one partition in which a webhook is owed. */
  private void writeWebhooks() throws IOException {
    try (Admin admin = product.cluster().admin()) {
      String group = product.cluster().prefix() + ".webhooks";
      OffsetAndMetadata owed =
          eventually("an owed webhook")
              .until(
                  () ->
                      admin
                          .listConsumerGroupOffsets(group)
                          .partitionsToOffsetAndMetadata()
                          .get()
                          .values()
                          .stream()
                          .filter(each -> each.metadata().contains(","))
                          .toList(),
                  found -> !found.isEmpty())
              .get(0);
      Files.writeString(
          written.resolve("webhooks.txt"), owed.offset() + " " + owed.metadata() + "\n");
    }
  }

  /** A line for each committed record: topic, offset, timestamp, then key and value in base64. */
  private void writeTopics() throws IOException {
    var file = new GZIPOutputStream(Files.newOutputStream(written.resolve("topics.tsv.gz")));
    try (Writer out = new OutputStreamWriter(file, UTF_8);
        var consumer =
            product.cluster().consumer("golden", Map.of("isolation.level", "read_committed"))) {
      List<TopicPartition> partitions = new ArrayList<>();
      consumer.listTopics().values().stream()
          .flatMap(List::stream)
          .filter(each -> each.topic().startsWith(product.cluster().prefix()))
          .forEach(each -> partitions.add(new TopicPartition(each.topic(), each.partition())));
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      while (partitions.stream().anyMatch(each -> consumer.position(each) < ends.get(each))) {
        for (var record : consumer.poll(Duration.ofMillis(100))) {
          out.write(
              "%s\t%d\t%d\t%s\t%s\n"
                  .formatted(
                      record.topic(),
                      record.offset(),
                      record.timestamp(),
                      text(record.key()),
                      text(record.value())));
        }
      }
    }
  }

  private static String text(byte[] bytes) {
    if (bytes == null) {
      return "-";
    }
    assertThat(new String(bytes, ISO_8859_1)).doesNotContain(Product.ROOT.toString());
    return Base64.getEncoder().encodeToString(bytes);
  }

  private void writeProvisioner() throws IOException {
    Path scope;
    try (Stream<Path> files = Files.list(product.directory().resolve("provisioner"))) {
      scope = files.filter(Files::isDirectory).findFirst().orElseThrow();
    }
    eventually("the cordon")
        .ignoreExceptions()
        .until(() -> Files.readString(scope.resolve("cordon")).contains("cause"));
    try (Stream<Path> files = Files.walk(scope)) {
      for (Path file :
          files
              .filter(each -> each.toString().matches(".*(/backend|/cordon|/identity|\\.runner)"))
              .toList()) {
        Path copy = written.resolve("provisioner").resolve(scope.relativize(file));
        Files.createDirectories(copy.getParent());
        Files.copy(file, copy);
      }
    }
  }
}
