package dev.stoker.lab.sim;

/** What a simulated runner reports of its CPU and memory: a base, plus so much per request held. */
public record LoadModel(
    long idleMillicores, long millicoresPerRequest, long idleBytes, long bytesPerRequest) {
  public static final LoadModel NONE = new LoadModel(0, 0, 0, 0);

  long millicores(int held) {
    return idleMillicores + millicoresPerRequest * held;
  }

  long bytes(int held) {
    return idleBytes + bytesPerRequest * held;
  }
}
