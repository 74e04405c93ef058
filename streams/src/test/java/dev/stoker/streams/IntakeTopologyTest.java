package dev.stoker.streams;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stoker.avro.DataRange;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Priority;
import dev.stoker.avro.Request;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.kafka.Cluster;
import dev.stoker.kafka.StreamId;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class IntakeTopologyTest {
  private static final String FULL =
      """
      {"app":"a","id":"r","method":"PUT","path":"/x?y=1","headers":{"x-one":"1"},"body":{"n": 1.10, "s":["}é"]},
       "priority":"low","runner_hint":"h","start_within_millis":5.0,"retry":false}""";

  private final List<StreamId> uploads = new ArrayList<>();
  private Driver driver;

  @BeforeEach
  void start(@TempDir Path directory) {
    Cluster cluster = Cluster.at("127.0.0.1:1");
    var intake =
        new IntakeTopology(
            cluster,
            this::failOnceThenStore,
            new Patience(),
            new Meters(new SimpleMeterRegistry()));
    driver = new Driver(cluster, intake.build(), directory);
  }

  @AfterEach
  void stop() {
    driver.close();
  }

  private CompletableFuture<DataRange> failOnceThenStore(StreamId id, ByteBuffer body) {
    uploads.add(id);
    return uploads.size() == 1
        ? CompletableFuture.failedFuture(new IllegalStateException("broker down"))
        : CompletableFuture.completedFuture(new DataRange(0, 5L, 6L, (long) body.remaining()));
  }

  private RequestSubmitted submit(String json) {
    driver.send(Topic.REQUESTS, null, json.getBytes(UTF_8));
    assertThat(driver.take(Topic.DEAD_LETTERS)).isEmpty();
    return (RequestSubmitted) driver.take(Topic.EVENTS).get(0).getBody();
  }

  private static String body(RequestSubmitted request) {
    return UTF_8.decode(request.getPayload().getBody().duplicate()).toString();
  }

  @Test
  void jsonAndAvroSayTheSame() {
    RequestSubmitted fromJson = submit("\uFEFF" + FULL + "\r\n");
    driver.send(
        Topic.REQUESTS,
        new Request(
            "a",
            "r",
            "PUT",
            "/x?y=1",
            List.of(new Pair("x-one", "1"), new Pair("content-type", "application/json")),
            ByteBuffer.wrap("{\"n\": 1.10, \"s\":[\"}é\"]}".getBytes(UTF_8)),
            Priority.LOW,
            "h",
            5L,
            false));

    assertThat(driver.take(Topic.EVENTS).get(0).getBody()).isEqualTo(fromJson);
    assertThat(fromJson)
        .extracting("priority", "runnerHint", "startWithinMillis", "retry")
        .containsExactly(Priority.LOW, "h", 5L, false);
  }

  @Test
  void aMissingIdComesFromThePosition() {
    assertThat(submit("{\"app\":\"a\"}").getRequestId()).isEqualTo("requests-0-0");
    assertThat(submit("{\"app\":\"a\",\"id\":null}").getRequestId()).isEqualTo("requests-0-1");
  }

  @Test
  void aBodyMayBeTextBase64OrLongJson() {
    String longJson = "[" + "\"é\", ".repeat(30_000) + "0]";

    assertThat(body(submit("{\"app\":\"a\",\"body\":\"two\\nlines\"}"))).isEqualTo("two\nlines");
    assertThat(body(submit("{\"app\":\"a\",\"body_base64\":\"aGk=\"}"))).isEqualTo("hi");
    assertThat(body(submit("{\"body\": " + longJson + " ,\"app\":\"a\"}"))).isEqualTo(longJson);
  }

  @Test
  void aLargeBodyGoesToTheDataTopicHoweverLongThatTakes() {
    RequestSubmitted request =
        submit("{\"app\":\"a\",\"id\":\"r\",\"body\":\"" + "x".repeat(300_000) + "\"}");

    assertThat(body(request)).isEmpty();
    assertThat(request.getPayload().getBodyRange().getSizeBytes()).isEqualTo(300_000);
    assertThat(uploads).containsOnly(StreamId.toRunner("a", "r"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      hello | not valid JSON
      {"app":"a" | not valid JSON
      [1] | must be a JSON object
      {} | app is missing
      {"app":"a"}{"app":"a"} | one request per record
      {"app":"a","app":"b"} | given twice
      {"app":"a","input":{}} | unknown field 'input'
      {"app":7} | app must be a string
      {"app":"a/b"} | app must be 1 to 63
      {"app":"a","id":""} | id must be
      {"app":"a","path":"x"} | path must begin
      {"app":"a","path":"/a b"} | path must begin
      {"app":"a","method":"CONNECT"} | method must be
      {"app":"a","headers":{"x":"1\\r\\ny: 2"}} | on one line
      {"app":"a","body_base64":"?"} | must be Base64
      {"app":"a","start_within_millis":-1} | from 1 ms
      {"app":"a","start_within_millis":99999999999999999999} | out of range
      """)
  void aBadRecordIsADeadLetterWithItsReason(String record, String reason) {
    driver.send(Topic.REQUESTS, "key", record.getBytes(UTF_8));

    assertThat(driver.take(Topic.DEAD_LETTERS))
        .singleElement()
        .satisfies(
            letter -> {
              assertThat(letter.getReason()).contains(reason);
              assertThat(UTF_8.decode(letter.getValue()).toString()).isEqualTo(record);
            });
    assertThat(submit("{\"app\":\"a\"}").getRequestId()).isEqualTo("requests-0-1");
  }

  @Test
  void deepNestingIsRefused() {
    driver.send(
        Topic.REQUESTS, null, ("{\"app\":\"a\",\"body\":" + "[".repeat(1 << 20)).getBytes(UTF_8));

    assertThat(driver.take(Topic.DEAD_LETTERS).get(0).getReason()).contains("nesting depth");
  }

  @Property(tries = 2_000, seed = "3")
  void damagedJsonIsNeverAnythingButABadRecord(@ForAll int place, @ForAll byte value) {
    byte[] damaged = FULL.getBytes(UTF_8);
    damaged[Math.floorMod(place, damaged.length)] = value;

    Throwable thrown = catchThrowable(() -> RequestCheck.check(JsonRequests.read(damaged)));

    assertThat(thrown == null || thrown instanceof BadRecordException).as("%s", thrown).isTrue();
  }
}
