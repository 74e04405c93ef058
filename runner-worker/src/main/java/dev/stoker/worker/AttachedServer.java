package dev.stoker.worker;

import java.util.OptionalInt;
import java.util.function.LongSupplier;

/** A server that something else starts and stops, as a pod does a sibling container. */
final class AttachedServer implements Server {
  private final ServerPort port;
  private final ProcessTree tree;

  AttachedServer(int port) {
    this.port = ServerPort.attach(port);
    // In a pod every other process in sight is the server's. On a host, none is known to be.
    boolean inPod = System.getenv("KUBERNETES_SERVICE_HOST") != null;
    tree = new ProcessTree(process -> inPod && isAnotherContainers(process));
  }

  /** Process 1 is the pod's own, and the parent of every orphan. */
  private static boolean isAnotherContainers(ProcessHandle process) {
    return process.pid() != 1 && !process.equals(ProcessHandle.current());
  }

  @Override
  public ServerPort port() {
    return port;
  }

  @Override
  public ProcessTree tree() {
    return tree;
  }

  @Override
  public OptionalInt exitCode() {
    return OptionalInt.empty();
  }

  @Override
  public void terminate() {}

  @Override
  public void awaitEnd(LongSupplier deadlineMillis) {}

  @Override
  public void kill() {}
}
