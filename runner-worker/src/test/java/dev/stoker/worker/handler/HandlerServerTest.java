package dev.stoker.worker.handler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class HandlerServerTest {
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @Test
  void exitIsAnnouncedAtOnceAndTeardownWaitsForTheLastRequest() throws Exception {
    List<String> calls = new CopyOnWriteArrayList<>();
    var running = new CountDownLatch(1);
    var exiting = new CountDownLatch(1);
    var server =
        HandlerServer.start(
            new Handler() {
              @Override
              public void setup() {
                calls.add("setup");
              }

              @Override
              public Response handle(Request request) throws InterruptedException {
                running.countDown();
                exiting.await();
                calls.add("handle");
                return Response.text(
                        request.path()
                            + " "
                            + request.header("X-NAME").orElseThrow()
                            + request.text())
                    .withStatus(201);
              }

              @Override
              public void handleExit() {
                calls.add("handleExit");
                exiting.countDown();
              }

              @Override
              public void teardown() {
                calls.add("teardown");
              }
            },
            0);
    var answer = call(server);
    running.await();

    server.stop();

    assertThat(calls).containsExactly("setup", "handleExit", "handle", "teardown");
    assertThat(answer.join().statusCode()).isEqualTo(201);
    assertThat(answer.join().body()).isEqualTo("/a?b name body");
  }

  @Test
  void exceptionIsA500ThatKeepsItsTextFromTheCaller() throws Exception {
    var server =
        HandlerServer.start(
            request -> {
              throw new IOException("private");
            },
            0);

    HttpResponse<String> answer = call(server).join();

    assertThat(answer.statusCode()).isEqualTo(500);
    assertThat(answer.body()).doesNotContain("private");
    server.stop();
  }

  @Test
  void streamThatFailsDoesNotPassForAWholeOne() throws Exception {
    Response.Body broken =
        out -> {
          out.write('a');
          out.flush();
          throw new IOException("broken");
        };
    var server = HandlerServer.start(request -> Response.stream("text/plain", broken), 0);

    assertThatThrownBy(call(server)::join).hasCauseInstanceOf(IOException.class);
    server.stop();
  }

  private CompletableFuture<HttpResponse<String>> call(HandlerServer server) {
    return client.sendAsync(
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.port() + "/a?b"))
            .header("x-name", "name")
            .POST(HttpRequest.BodyPublishers.ofString(" body"))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
