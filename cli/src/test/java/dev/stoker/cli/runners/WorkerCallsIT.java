package dev.stoker.cli.runners;

import static dev.stoker.avro.AttemptOutcome.ANSWERED;
import static dev.stoker.avro.AttemptOutcome.CANCELLED;
import static dev.stoker.avro.AttemptOutcome.SERVER_FAILED;
import static dev.stoker.avro.AttemptOutcome.UNDELIVERABLE;
import static dev.stoker.cli.harness.Product.eventually;
import static dev.stoker.cli.runners.DrivenWorker.post;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.AttemptFinished;
import dev.stoker.avro.Chunk;
import dev.stoker.avro.ChunkKind;
import dev.stoker.avro.DataRange;
import dev.stoker.avro.Heartbeat;
import dev.stoker.avro.HeldAttempt;
import dev.stoker.avro.OutputStarted;
import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.RequestKind;
import dev.stoker.avro.Response;
import dev.stoker.cli.harness.Bodies;
import dev.stoker.cli.harness.Product;
import dev.stoker.kafka.ChunkStream;
import dev.stoker.kafka.DataReader;
import dev.stoker.kafka.DataWriter;
import dev.stoker.kafka.StreamId;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What one worker does with each kind of attempt. */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class WorkerCallsIT {
  @RegisterExtension static final Product product = new Product(WorkerCallsIT.class);

  private static WorkerRig rig;
  private static DrivenWorker worker;
  private static DataReader reader;

  @BeforeAll
  static void start() {
    rig = WorkerRig.start(product);
    worker = rig.worker("calls").ready();
    reader = new DataReader(product.cluster());
  }

  @AfterAll
  static void stop() {
    reader.close();
    worker.close();
    rig.close();
  }

  @Test
  void serversOwnStatusHeadersAndBodyComeBack() {
    var headers = List.of(new Pair("Content-Type", "text/x-test"));
    var payload = new Payload("PUT", "/a?status=418", headers, UTF_8.encode("héllo"), null);

    Response response = worker.call("echo", payload).getResponse();

    assertThat(response.getStatus()).isEqualTo(418);
    assertThat(response.getBody()).isEqualTo(UTF_8.encode("héllo"));
    assertThat(response.getHeaders())
        .contains(new Pair("content-type", "text/x-test"), new Pair("x-echo-method", "PUT"));
  }

  @Test
  void repeatedAssignmentRunsOnceWhetherHeldOrFinished() {
    worker.hold("twice", RequestKind.CALL, "");
    worker.assign("twice", RequestKind.CALL, post("/?tag=twice"));
    worker.journal.open("twice");
    worker.outcome("twice");
    worker.assign("twice", RequestKind.CALL, post("/?tag=twice"));
    worker.call("after-twice", post("/?sleep=100"));

    assertThat(worker.journal.entries("begin", "twice")).hasSize(1);
  }

  @Test
  void redirectIsAnAnswerAndAPathCannotNameAHost() {
    Response redirect =
        worker.call("moved", post("/?status=307&location=/elsewhere")).getResponse();

    assertThat(redirect.getStatus()).isEqualTo(307);
    assertThat(worker.journal.entries("begin", "/elsewhere")).isEmpty();
    assertThat(worker.call("absolute", post("http://other.invalid/")).getOutcome())
        .isEqualTo(UNDELIVERABLE);
    assertThat(worker.call("slashes", post("//other.invalid/")).getResponse().getHeaders())
        .contains(new Pair("x-runner", worker.runner));
  }

  @Test
  void largestBodyGoesBothWaysIntact() {
    ByteBuffer body = ByteBuffer.wrap(random(DataWriter.MAX_BODY_BYTES));

    Response response = worker.call("large", upload("large", body)).getResponse();

    ByteBuffer back = Bodies.read(reader, fromRunner("large"), response.getBodyRange()).join();
    assertThat(back.mismatch(body)).isEqualTo(-1);
  }

  @Test
  void largeAnswersAtOnceWaitTheirTurnForKafka() {
    List<String> ids = IntStream.range(0, 80).mapToObj(i -> "image-" + i).toList();
    ids.forEach(id -> worker.assign(id, RequestKind.CALL, post("/?size=1000000&gate=images")));
    worker.journal.open("images");

    assertThat(ids).map(id -> worker.outcome(id).getOutcome()).containsOnly(ANSWERED);
  }

  @Test
  void answerLeavesTheLogAbove256KibAndIsRefusedAbove32Mib() {
    int inline = DataWriter.MAX_INLINE_BYTES;

    assertThat(worker.call("fits", post("/?size=" + inline)).getResponse().getBodyRange()).isNull();
    assertThat(worker.call("spills", post("/?size=" + (inline + 1))).getResponse().getBodyRange())
        .returns(inline + 1L, DataRange::getSizeBytes);
    assertThat(worker.call("huge", post("/?size=" + (DataWriter.MAX_BODY_BYTES + 1))))
        .returns(UNDELIVERABLE, AttemptFinished::getOutcome)
        .returns("the answer's body is larger than 32 MiB", AttemptFinished::getError);
  }

  @Test
  void bodyLongerThanDeclaredIsNotWritten() {
    Payload payload = upload("overlong", UTF_8.encode("GET /smuggled HTTP/1.1\r\n\r\n"));
    payload.getBodyRange().setSizeBytes(0);

    assertThat(worker.call("overlong", payload).getOutcome()).isEqualTo(UNDELIVERABLE);
  }

  @Test
  void streamArrivesAndItsTokensCountBeforeTheServerEndsIt() {
    Payload payload = post("/v1/chat/completions?gate=stream&tokens=6");
    payload.setBody(UTF_8.encode("{\"stream\": true}"));
    worker.assign("stream", RequestKind.STREAM, payload);
    List<Chunk> chunks = follow("stream");

    eventually("the sixth token").until(() -> text(chunks).contains("t6"));
    worker.await(
        Heartbeat.class, beat -> beat.getHeld().contains(new HeldAttempt("stream", 1, 6L)));
    assertThat(text(chunks)).doesNotContain("[DONE]");
    worker.journal.open("stream");

    assertThat(worker.outcome("stream").getTokens()).isEqualTo(6);
    assertThat(last(chunks).getKind()).isEqualTo(ChunkKind.END);
    assertThat(text(chunks)).endsWith("data: [DONE]\n\n");
  }

  @Test
  void streamThatBreaksIsAborted() {
    worker.assign("broken", RequestKind.STREAM, post("/?chunks=2&drop"));

    assertThat(last(follow("broken")).getKind()).isEqualTo(ChunkKind.ABORT);
    assertThat(worker.outcome("broken").getOutcome()).isEqualTo(SERVER_FAILED);
  }

  @Test
  void streamedErrorIsKeptWholeSoThatItCanBeRetried() {
    worker.assign("busy", RequestKind.STREAM, post("/?chunks=1&status=503"));

    assertThat(worker.outcome("busy").getResponse().getBody()).isEqualTo(UTF_8.encode("chunk 1\n"));
    assertThat(worker.events(OutputStarted.class)).noneMatch(e -> e.getRequestId().equals("busy"));
  }

  @Test
  void cancelIsConfirmedOnceTheServerLetsGo() {
    worker.hold("polite", RequestKind.CALL, "");

    worker.cancel("polite");

    assertThat(worker.outcome("polite").getOutcome()).isEqualTo(CANCELLED);
    assertThat(worker.journal.entries("disconnected", "polite")).hasSize(1);
  }

  @Test
  void serverThatIgnoresACancelKeepsItsSlot() {
    worker.hold("deaf", RequestKind.SESSION, "deaf");

    worker.cancel("deaf");

    assertThat(worker.laterHeartbeat().getHeld()).contains(new HeldAttempt("deaf", 1, 0L));
    worker.journal.open("deaf");
    assertThat(worker.outcome("deaf").getOutcome()).isEqualTo(CANCELLED);
  }

  @Test
  void serverThatNoticesOnlyFailedWritesIsMadeToFail() {
    worker.hold("chatty", RequestKind.STREAM, "deaf&chunks=100000&every=20");
    worker.output("chatty");

    worker.cancel("chatty");

    assertThat(worker.outcome("chatty").getOutcome()).isEqualTo(CANCELLED);
    worker.awaitJournal("disconnected", "chatty");
  }

  @Test
  void webSocketPassesTextAndBinaryInOrderAndClosesWithTheCaller() {
    ChunkStream caller = openSocket("socket", "/");
    List<Chunk> back = follow("socket");
    byte[] large = random(1_500_000);
    for (int i = 0; i < 50; i++) {
      caller.write(ChunkKind.TEXT_FRAME, UTF_8.encode(i + ",")).join();
    }
    caller.write(ChunkKind.BINARY_FRAME, ByteBuffer.wrap(large)).join();
    caller.write(ChunkKind.TEXT_FRAME, UTF_8.encode("ping")).join();
    eventually("an answered ping").until(() -> text(back).endsWith("pong"));
    ByteBuffer normalClosure = ByteBuffer.allocate(2).putShort(0, (short) 1000);
    caller.finish(ChunkKind.END, normalClosure).join();

    assertThat(worker.outcome("socket").getOutcome()).isEqualTo(ANSWERED);
    assertThat(last(back).getData()).isEqualTo(normalClosure);
    assertThat(text(back.subList(0, 50))).startsWith("0,1,2,").endsWith("48,49,");
    List<Chunk> binary = back.stream().filter(c -> c.getKind() == ChunkKind.BINARY_FRAME).toList();
    assertThat(content(binary)).isEqualTo(large);
    assertThat(binary)
        .filteredOn(c -> !c.getContinued())
        .containsExactly(binary.get(binary.size() - 1));
  }

  @Test
  void webSocketEndsAsTheServerClosesDropsOrRefusesItOrOnACancel() {
    openSocket("closed", "/").write(ChunkKind.TEXT_FRAME, UTF_8.encode("close")).join();
    openSocket("dropped", "/").write(ChunkKind.TEXT_FRAME, UTF_8.encode("drop")).join();
    openSocket("refused", "/?status=403");
    openSocket("unwanted", "/");
    worker.output("unwanted");
    worker.cancel("unwanted");

    assertThat(last(follow("closed")).getData().getShort()).isEqualTo((short) 4000);
    assertThat(worker.outcome("closed").getOutcome()).isEqualTo(ANSWERED);
    assertThat(last(follow("dropped")).getKind()).isEqualTo(ChunkKind.ABORT);
    assertThat(worker.outcome("dropped").getOutcome()).isEqualTo(SERVER_FAILED);
    assertThat(worker.outcome("refused").getResponse().getStatus()).isEqualTo(403);
    assertThat(worker.outcome("unwanted").getOutcome()).isEqualTo(CANCELLED);
  }

  private static ChunkStream openSocket(String id, String path) {
    ChunkStream caller = new DataWriter(rig.publisher()).open(StreamId.toRunner(worker.app, id));
    var payload =
        new Payload("GET", path, List.of(), ByteBuffer.allocate(0), caller.range().join());
    worker.assign(id, RequestKind.WEBSOCKET, payload);
    return caller;
  }

  private static Payload upload(String id, ByteBuffer body) {
    Payload payload = post("/");
    var writer = new DataWriter(rig.publisher());
    payload.setBodyRange(writer.writeBody(StreamId.toRunner(worker.app, id), body).join());
    return payload;
  }

  private static StreamId fromRunner(String id) {
    return StreamId.fromRunner(worker.app, id, 1);
  }

  /** A list that grows as the attempt's output arrives. */
  private static List<Chunk> follow(String id) {
    List<Chunk> chunks = new CopyOnWriteArrayList<>();
    reader.subscribe(fromRunner(id), worker.output(id).getHead().getBodyRange(), chunks::add);
    return chunks;
  }

  private static Chunk last(List<Chunk> chunks) {
    eventually("the stream's end")
        .until(
            () ->
                chunks.stream()
                    .map(Chunk::getKind)
                    .anyMatch(k -> k == ChunkKind.END || k == ChunkKind.ABORT));
    return chunks.get(chunks.size() - 1);
  }

  private static String text(List<Chunk> chunks) {
    return new String(content(chunks), UTF_8);
  }

  private static byte[] content(List<Chunk> chunks) {
    var content = new ByteArrayOutputStream();
    for (Chunk chunk : chunks) {
      byte[] data = new byte[chunk.getData().remaining()];
      chunk.getData().duplicate().get(data);
      content.writeBytes(data);
    }
    return content.toByteArray();
  }

  private static byte[] random(int size) {
    byte[] bytes = new byte[size];
    new Random(1).nextBytes(bytes);
    return bytes;
  }
}
