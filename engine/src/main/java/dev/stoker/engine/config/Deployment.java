package dev.stoker.engine.config;

import dev.stoker.avro.AppConfig;
import dev.stoker.avro.ChangeVerdict;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.Profile;
import dev.stoker.avro.Rescaled;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Scaling;
import dev.stoker.engine.state.DeploymentState;
import dev.stoker.engine.state.Revision;
import dev.stoker.engine.store.Changes;
import dev.stoker.engine.store.Entity;
import dev.stoker.engine.store.StateCodec;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An app's settings and revisions. A change returns the reason if it is refused, and then alters
 * nothing. Records that come from events are replaced, never edited, since outputs share them.
 */
public final class Deployment extends Entity {
  public static final String KEY = "deployment";

  private static final int MOST_VERDICTS = 16;
  private static final int MOST_TRIAL_FAILURES = 3;
  private static final long BACK_OFF_STEP_MILLIS = 30_000;
  private static final long LONGEST_BACK_OFF_MILLIS = 600_000;
  private static final String IS_DELETED = "the app is deleted; deploy it again";

  private final DeploymentState state;
  private final Changes changes;

  public Deployment(DeploymentState state, Changes changes) {
    this.state = state;
    this.changes = changes;
  }

  /** An app as it is before its first deploy: the same as a deleted one. */
  public static DeploymentState blank(AppConfig config) {
    Revision none = new Revision(0, config.getRunner(), false, 0, 0L);
    return new DeploymentState(
        config.getProfile(),
        config.getScaling(),
        List.of(),
        none,
        null,
        0,
        0L,
        false,
        false,
        true,
        List.of());
  }

  public Optional<String> deploy(Deployed deployed, long now) {
    AppConfig config = deployed.getConfig();
    List<String> kept = deployed.getResetScale() || isDeleted() ? List.of() : state.getOverridden();
    Scaling merged = merge(config.getScaling(), scaling(), kept);
    Optional<String> problem =
        ConfigCheck.problem(new AppConfig(config.getProfile(), config.getRunner(), merged));
    if (problem.isPresent()) {
      return kept.isEmpty()
          ? problem
          : problem.map(
              p -> p + " (values set by stoker scale were kept; --reset-scale drops them)");
    }
    revise(config.getRunner(), deployed.getRestart(), now);
    state.setProfile(config.getProfile());
    state.setScaling(merged);
    state.setOverridden(kept);
    state.setDeleted(false);
    return Optional.empty();
  }

  public Optional<String> rescale(Rescaled rescaled) {
    if (isDeleted()) {
      return Optional.of(IS_DELETED);
    }
    if (rescaled.getFields().stream().anyMatch(f -> Scaling.getClassSchema().getField(f) == null)) {
      return Optional.of("the change names a setting that this controller does not know");
    }
    Scaling merged = merge(scaling(), rescaled.getValues(), rescaled.getFields());
    Optional<String> problem =
        ConfigCheck.problem(new AppConfig(profile(), latest().getSpec(), merged));
    if (problem.isEmpty()) {
      TreeSet<String> overridden = new TreeSet<>(state.getOverridden());
      overridden.addAll(rescaled.getFields());
      state.setScaling(merged);
      state.setOverridden(List.copyOf(overridden));
    }
    return problem;
  }

  /** Returns to the previous revision under its own number, so runners it still has carry on. */
  public Optional<String> rollBack(long now) {
    Revision previous = state.getPrevious();
    if (isDeleted()) {
      return Optional.of(IS_DELETED);
    }
    if (previous == null) {
      return Optional.of("no earlier revision of the app has ever been ready");
    }
    Optional<String> problem =
        ConfigCheck.problem(new AppConfig(profile(), previous.getSpec(), scaling()));
    if (problem.isEmpty()) {
      state.setPrevious(null);
      promote(previous, now);
    }
    return problem;
  }

  public void delete() {
    state.setDeleted(true);
    changes.changed(this);
  }

  public void answer(String changeId, @Nullable String refusal) {
    List<ChangeVerdict> verdicts = new ArrayList<>(state.getVerdicts());
    verdicts.add(new ChangeVerdict(changeId, refusal));
    int size = verdicts.size();
    state.setVerdicts(List.copyOf(verdicts.subList(Math.max(0, size - MOST_VERDICTS), size)));
    changes.changed(this);
  }

  public void startSucceeded(int number) {
    Revision revision = revision(number);
    if (revision != null && (!revision.getProven() || revision.getFailedStarts() > 0)) {
      revision.setProven(true);
      clearBackOff(revision);
      changes.changed(this);
    }
  }

  public void startFailed(int number, long now) {
    Revision revision = revision(number);
    if (revision == null) {
      return;
    }
    revision.setFailedStarts(revision.getFailedStarts() + 1);
    revision.setRetryAt(
        now + Math.min(LONGEST_BACK_OFF_MILLIS, revision.getFailedStarts() * BACK_OFF_STEP_MILLIS));
    if (fallback() != null && latest().getFailedStarts() >= MOST_TRIAL_FAILURES) {
      failRollout();
    }
    changes.changed(this);
  }

  public void failRollout() {
    state.setRolloutFailed(true);
    changes.changed(this);
  }

  public void setRoomMade(boolean roomMade) {
    if (state.getRoomMade() != roomMade) {
      state.setRoomMade(roomMade);
      changes.changed(this);
    }
  }

  /** The revision that all runners should come to run. */
  public Revision current() {
    return state.getRolloutFailed() ? state.getPrevious() : latest();
  }

  /** The revision known to work, while the latest is on trial. */
  public @Nullable Revision fallback() {
    return latest().getProven() || state.getRolloutFailed() ? null : state.getPrevious();
  }

  public @Nullable Revision revision(int number) {
    Revision previous = state.getPrevious();
    if (number == latest().getNumber()) {
      return latest();
    }
    return previous != null && number == previous.getNumber() ? previous : null;
  }

  public Revision latest() {
    return state.getLatest();
  }

  public Scaling scaling() {
    return state.getScaling();
  }

  public Profile profile() {
    return state.getProfile();
  }

  public boolean isDeleted() {
    return state.getDeleted();
  }

  /** For reading only. */
  public DeploymentState state() {
    return state;
  }

  @Override
  public String key() {
    return KEY;
  }

  @Override
  public ByteBuffer encode() {
    return StateCodec.encode(DeploymentState.getEncoder(), state);
  }

  private void revise(RunnerSpec spec, boolean restart, long now) {
    Revision previous = state.getPrevious();
    boolean reusable = !restart && !isDeleted();
    if (reusable && spec.equals(latest().getSpec())) {
      // Deploying the same thing again is how an operator says "try now".
      clearBackOff(latest());
      if (state.getRolloutFailed()) {
        promote(latest(), now);
      }
    } else if (reusable
        && !latest().getProven()
        && previous != null
        && spec.equals(previous.getSpec())) {
      state.setPrevious(null);
      promote(previous, now);
    } else {
      state.setRevisions(state.getRevisions() + 1);
      promote(new Revision(state.getRevisions(), spec, false, 0, 0L), now);
      if (isDeleted()) {
        state.setPrevious(null);
      }
    }
  }

  private void promote(Revision revision, long now) {
    if (latest().getProven()) {
      state.setPrevious(latest());
    }
    clearBackOff(revision);
    state.setLatest(revision);
    state.setRolloutBeganAt(now);
    state.setRolloutFailed(false);
    state.setRoomMade(false);
  }

  private static void clearBackOff(Revision revision) {
    revision.setFailedStarts(0);
    revision.setRetryAt(0);
  }

  private static Scaling merge(Scaling base, Scaling values, List<String> fields) {
    Scaling merged = new Scaling();
    for (int i = 0; i < Scaling.getClassSchema().getFields().size(); i++) {
      merged.put(i, base.get(i));
    }
    fields.forEach(field -> merged.put(field, values.get(field)));
    return merged;
  }
}
