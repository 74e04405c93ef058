package dev.stoker.lab.log;

import static dev.stoker.lab.log.MemoryLog.answer;
import static dev.stoker.lab.log.MemoryLog.bytes;
import static dev.stoker.lab.log.MemoryLog.config;
import static dev.stoker.lab.log.MemoryLog.gone;
import static dev.stoker.lab.log.MemoryLog.offer;
import static dev.stoker.lab.log.MemoryLog.ready;
import static dev.stoker.lab.log.MemoryLog.request;
import static dev.stoker.lab.log.MemoryLog.time;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Pair;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.ServerExited;
import dev.stoker.avro.Webhook;
import dev.stoker.lab.replay.Replay;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ExportTest {
  private static final List<String> SECRETS =
      List.of(
          "token-one",
          "token-two",
          "private-pasted",
          "private-argument",
          "private-path",
          "private-header",
          "private-hook",
          "private-output",
          "body of",
          "answer to");

  @TempDir Path folder;

  /** Secrets in every place, and a rollout that only an environment value causes. */
  private static MemoryLog secretive() {
    return new MemoryLog()
        .at(0, deploy("token-one"))
        .at(1, secret("a"))
        .at(2, offer(1, "h100"))
        .at(3, ready(1))
        .at(4, new ServerExited("app-1", 1, "it exited", List.of("private-output")))
        .at(5, gone(1))
        .at(6, offer(2, "h100"))
        .at(11, ready(2))
        .at(12, answer(2, "a", 2))
        .at(13, deploy("token-one"))
        .at(14, secret("b"))
        .at(15, deploy("token-two"))
        .at(16, answer(2, "b", 1))
        .until(20);
  }

  private static Deployed deploy(String token) {
    AppConfig config = config();
    config.getRunner().setEnv(List.of(new Pair("TOKEN", token)));
    config.getRunner().setSecrets(List.of(new Pair("KEY", "private-pasted")));
    config.getRunner().setCommand(List.of("serve", "--api-key", "private-argument"));
    return new Deployed("change", config, false, false);
  }

  private static RequestSubmitted secret(String id) {
    RequestSubmitted request = request(id);
    request.getPayload().setPath("/private-path");
    request.getPayload().setHeaders(List.of(new Pair("X", "private-header")));
    request.setWebhook(new Webhook("http://127.0.0.1/private-hook", "stoker"));
    return request;
  }

  /** As any Avro tool would read it, with no schema but the file's own. */
  private static String contents(Path file) throws IOException {
    var text = new StringBuilder();
    try (var reader = new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
      reader.forEach(text::append);
    }
    return text.toString();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 10, 14.5})
  void withoutBodiesItHoldsNoSecretAndStillReplays(double from) throws IOException {
    Path file = folder.resolve("log.avro");
    var export = secretive().export(file, new Span(time(from), Long.MAX_VALUE), false);

    assertThat(contents(file)).contains("TOKEN").doesNotContain(SECRETS);
    var report = Replay.run(export, Span.ALL);
    assertThat(report.differences()).isZero();
    assertThat(report.commands()).isPositive();
    assertThat(report.from()).isEqualTo(time(from));
  }

  @Test
  void withBodiesItHoldsThemAll() throws IOException {
    Path file = folder.resolve("log.avro");
    var export = secretive().export(file, Span.ALL, true);

    assertThat(contents(file)).contains(SECRETS);
    assertThat(Replay.run(export, Span.ALL).differences()).isZero();
  }

  @Test
  void aStateHasNoBodiesAndThatIsNoDifference() {
    var export = secretive().export(folder.resolve("log.avro"), new Span(time(10), time(12)), true);

    var report = Replay.run(export, Span.ALL);
    assertThat(report.assignments()).isEqualTo(1);
    assertThat(report.differences()).isZero();
  }

  @Test
  void whatWasRefusedForItsSizeIsRefusedAgain() {
    RequestSubmitted body = request("body");
    body.getPayload().setBody(ByteBuffer.allocate((256 << 10) + 1));
    RequestSubmitted head = request("head");
    head.getPayload().setHeaders(List.of(new Pair("X", "h".repeat(128 << 10))));
    RequestSubmitted hook = request("hook");
    hook.setWebhook(new Webhook("u".repeat(2049), "stoker"));
    var large = answer(1, "fits", 1);
    large.getResponse().setBody(bytes("r".repeat(300_000)));
    MemoryLog log =
        MemoryLog.deployed()
            .at(1, body)
            .at(2, head)
            .at(3, hook)
            .at(4, request("fits"))
            .at(5, offer(1, "h100"))
            .at(6, ready(1))
            .at(7, large);

    assertThat(
            log.steps.stream()
                .flatMap(step -> step.getResults().stream())
                .filter(result -> result.getFailure() != null))
        .hasSize(4);
    assertThat(
            Replay.run(log.export(folder.resolve("log.avro"), Span.ALL, false), Span.ALL)
                .differences())
        .isZero();
  }

  @Test
  void aFileCutShortAnywhereIsRefused() throws IOException {
    Path file = folder.resolve("log.avro");
    secretive().export(file, Span.ALL, false);
    byte[] whole = Files.readAllBytes(file);

    for (int length = whole.length - 1;
        length >= 0;
        length -= length > whole.length - 40 ? 1 : 397) {
      Files.write(file, Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> Replay.run(new ExportFile(file), Span.ALL))
          .isInstanceOf(LogException.class)
          .hasMessageMatching(".*(cut short|not a Stoker export).*");
    }
  }

  @Test
  void aChangedByteNeverPassesForADifference() throws IOException {
    Path file = folder.resolve("log.avro");
    secretive().export(file, Span.ALL, false);
    byte[] whole = Files.readAllBytes(file);
    int data =
        new String(whole, ISO_8859_1).indexOf(new String(whole, whole.length - 16, 16, ISO_8859_1));
    var random = new Random(1);

    for (int i = 0; i < 60; i++) {
      byte[] damaged = whole.clone();
      damaged[data + random.nextInt(whole.length - data)] ^= (byte) (1 << random.nextInt(8));
      Files.write(file, damaged);
      long differences;
      try {
        differences = Replay.run(new ExportFile(file), Span.ALL).differences();
      } catch (LogException refused) {
        assertThat(refused).hasMessageContaining("damaged");
        continue;
      }
      assertThat(differences).isZero();
    }
  }

  @Test
  void aNewerFormatIsNamed() throws IOException {
    Path file = folder.resolve("log.avro");
    var header = MemoryLog.header(0);
    header.setFormatVersion(2);
    try (var out = Files.newOutputStream(file)) {
      new ExportWriter(out, header, List.of()).finish();
    }

    assertThatThrownBy(() -> new ExportFile(file))
        .hasMessageContaining("export format 2")
        .hasMessageContaining("up to 1");
  }

  @Test
  void aTimeBeforeTheFileNamesItsBeginning() {
    var export =
        secretive().export(folder.resolve("log.avro"), new Span(time(10), time(20)), false);

    assertThatThrownBy(() -> Replay.run(export, new Span(time(1), time(5))))
        .hasMessageContaining("begins at " + Times.local(time(10)));
  }
}
