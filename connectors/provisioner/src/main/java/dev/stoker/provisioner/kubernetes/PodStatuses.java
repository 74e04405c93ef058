package dev.stoker.provisioner.kubernetes;

import dev.stoker.provisioner.backend.Status;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ContainerState;
import io.fabric8.kubernetes.api.model.ContainerStateTerminated;
import io.fabric8.kubernetes.api.model.ContainerStateWaiting;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.EnvVarSource;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodCondition;
import io.fabric8.kubernetes.api.model.PodStatus;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads what a pod's status means for its runner. */
final class PodStatuses {
  /** The kubelet would try these for ever, holding the GPU; the engine's back-off holds none. */
  private static final Set<String> HOPELESS =
      Set.of(
          "ImagePullBackOff",
          "ErrImageNeverPull",
          "InvalidImageName",
          "CreateContainerConfigError",
          "CreateContainerError");

  private PodStatuses() {}

  /**
   * The runner's status.
   *
   * @param patient whether a pod that no node takes may still wait for one
   * @param output gives the last output of the container named
   */
  static Status of(Pod pod, long now, boolean patient, Function<String, String> output) {
    PodStatus status = Objects.requireNonNullElseGet(pod.getStatus(), PodStatus::new);
    Optional<Status> ended = ended(status, output);
    if (ended.isPresent()) {
      return ended.get();
    }
    String deletion = pod.getMetadata().getDeletionTimestamp();
    if (deletion != null) {
      // That is when the grace period ends, not when the deletion was asked for.
      return new Status.Preempted(Math.max(0, Instant.parse(deletion).toEpochMilli() - now));
    }
    if (condition(status, "DisruptionTarget", "True").isPresent()) {
      Long grace = pod.getSpec().getTerminationGracePeriodSeconds();
      return new Status.Preempted(grace == null ? 0 : grace * 1000);
    }
    Optional<PodCondition> unscheduled = condition(status, "PodScheduled", "False");
    if (unscheduled.isPresent()) {
      String reason =
          "no node takes its pod: "
              + words(unscheduled.get().getReason(), unscheduled.get().getMessage());
      return patient ? new Status.Held(reason) : new Status.Ended(reason);
    }
    for (ContainerStatus container : containers(status)) {
      ContainerStateWaiting waiting = state(container).getWaiting();
      if (waiting != null && waiting.getReason() != null) {
        String reason =
            "its pod cannot start: "
                + words(waiting.getReason(), withoutSecretNames(waiting.getMessage(), pod));
        if (HOPELESS.contains(waiting.getReason())) {
          return new Status.Ended(reason);
        }
        if (waiting.getMessage() != null) {
          return new Status.Held(reason);
        }
      }
    }
    return new Status.Running();
  }

  private static Optional<Status> ended(PodStatus status, Function<String, String> output) {
    if ("Failed".equals(status.getPhase()) && status.getReason() != null) {
      return Optional.of(
          new Status.Ended("its pod failed: " + words(status.getReason(), status.getMessage())));
    }
    for (ContainerStatus container : containers(status)) {
      ContainerStateTerminated end = state(container).getTerminated();
      if (end == null) {
        continue;
      }
      int code = Objects.requireNonNullElse(end.getExitCode(), -1);
      if (code != 0 || !status.getInitContainerStatuses().contains(container)) {
        String cause =
            "its container %s exited with code %s (%s)"
                .formatted(container.getName(), code, words(end.getReason(), end.getMessage()));
        return Optional.of(Status.Ended.of(code, cause, output.apply(container.getName())));
      }
    }
    boolean over = "Failed".equals(status.getPhase()) || "Succeeded".equals(status.getPhase());
    return over ? Optional.of(new Status.Ended("its pod ended")) : Optional.empty();
  }

  /** The kubelet quotes a key that it cannot find, which may be a token pasted by mistake. */
  private static @Nullable String withoutSecretNames(@Nullable String message, Pod pod) {
    if (message == null) {
      return null;
    }
    for (Container container : pod.getSpec().getContainers()) {
      for (EnvVar variable : container.getEnv()) {
        EnvVarSource source = variable.getValueFrom();
        if (source != null && source.getSecretKeyRef() != null) {
          message =
              message.replace(
                  "key " + source.getSecretKeyRef().getKey() + " in ",
                  "the key given for " + variable.getName() + " in ");
        }
      }
    }
    return message;
  }

  private static List<ContainerStatus> containers(PodStatus status) {
    List<ContainerStatus> all = new ArrayList<>(status.getInitContainerStatuses());
    all.addAll(status.getContainerStatuses());
    return all;
  }

  private static ContainerState state(ContainerStatus container) {
    return Objects.requireNonNullElseGet(container.getState(), ContainerState::new);
  }

  private static Optional<PodCondition> condition(PodStatus status, String type, String value) {
    return status.getConditions().stream()
        .filter(
            condition -> type.equals(condition.getType()) && value.equals(condition.getStatus()))
        .findFirst();
  }

  private static String words(@Nullable String reason, @Nullable String message) {
    String text = message != null ? message : Objects.requireNonNullElse(reason, "no reason given");
    return text.substring(0, Math.min(text.length(), 1_000));
  }
}
