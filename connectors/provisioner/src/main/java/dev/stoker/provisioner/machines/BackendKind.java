package dev.stoker.provisioner.machines;

/** What a runner is made of. */
public enum BackendKind {
  PROCESS,
  DOCKER,
  KUBERNETES
}
