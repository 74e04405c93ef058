import dev.stoker.worker.handler.Handler;
import dev.stoker.worker.handler.Request;
import dev.stoker.worker.handler.Response;
import java.nio.charset.StandardCharsets;
import java.util.Locale;

/** Answers with its request in capitals; on /stream, a word at a time. */
public class Shout implements Handler {
  private volatile boolean exiting;

  public static void main(String[] args) throws Exception {
    Handler.serve(new Shout());
  }

  @Override
  public void setup() {
    System.out.println("setup: load the model here");
  }

  @Override
  public Response handle(Request request) {
    String text = request.text().toUpperCase(Locale.ROOT);
    if (!request.path().equals("/stream")) {
      return Response.text(text);
    }
    return Response.stream(
        "text/plain; charset=utf-8",
        out -> {
          for (String word : text.split(" ")) {
            out.write((word + "\n").getBytes(StandardCharsets.UTF_8));
            out.flush();
            Thread.sleep(exiting ? 0 : 200);
          }
        });
  }

  @Override
  public void handleExit() {
    System.out.println("handleExit: hurry the requests that are running");
    exiting = true;
  }

  @Override
  public void teardown() {
    System.out.println("teardown: release the model here");
  }
}
