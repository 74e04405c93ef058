package dev.stoker.worker.handler;

/**
 * A model server. Call {@link #serve} from {@code main}, and name that program in the app's {@code
 * [runner] command}.
 */
@FunctionalInterface
public interface Handler {
  /** Loads the model. The runner is ready when this returns; an exception fails its start. */
  default void setup() throws Exception {}

  /**
   * Answers one request, on as many threads at once as the app has slots. An exception is a 500.
   */
  Response handle(Request request) throws Exception;

  /** Called at once on SIGTERM, while requests may be running: the place to cut them short. */
  default void handleExit() throws Exception {}

  /** Called after the last request has finished, unless the grace period ends first. */
  default void teardown() throws Exception {}

  /**
   * Runs {@link #setup}, then serves on {@code $PORT} until the JVM is told to end. It returns once
   * the server is listening.
   *
   * @throws Exception if {@code $PORT} is missing or taken, or whatever {@code setup} threw
   */
  static void serve(Handler handler) throws Exception {
    String port = System.getenv().getOrDefault("PORT", "");
    if (!port.matches("[0-9]{1,5}")) {
      throw new IllegalStateException("set PORT to the port to listen on, as Stoker does");
    }
    HandlerServer server = HandlerServer.start(handler, Integer.parseInt(port));
    Runtime.getRuntime().addShutdownHook(new Thread(server::stop, "handler-exit"));
  }
}
