package dev.stoker.engine.world;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Deployed;
import dev.stoker.avro.DrainRequested;
import dev.stoker.avro.LaunchRunner;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.RequestSubmitted;
import dev.stoker.avro.Result;
import dev.stoker.avro.RolledBack;
import dev.stoker.avro.RunnerGone;
import dev.stoker.avro.Scaling;
import dev.stoker.avro.StartRunner;
import dev.stoker.avro.StopReason;
import dev.stoker.avro.StopRunner;
import dev.stoker.avro.Tier;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;

/**
 * What Stoker guarantees, checked after every event from the engine's outputs and the runners'
 * side.
 */
public final class Promise {
  /** The documented wait after which an unconfirmed stop no longer counts. */
  private static final long CONFIRMATION_MILLIS = 120_000;

  private static final Set<StopReason> ONLY_WHEN_EMPTY =
      EnumSet.of(
          StopReason.KEEP_ALIVE_EXPIRED,
          StopReason.NEVER_USED,
          StopReason.SCALED_DOWN,
          StopReason.ABOVE_MAXIMUM,
          StopReason.OLD_REVISION,
          StopReason.APP_DELETED,
          StopReason.REQUEST_TIMEOUT,
          StopReason.CANCEL_IGNORED);

  private final Map<String, Result> latest = new HashMap<>();
  private final Set<String> open = new TreeSet<>();
  private final Map<String, Integer> retries = new HashMap<>();
  private final Map<String, Integer> executions = new HashMap<>();
  private final Set<String> noRetry = new HashSet<>();

  /** Runners that count toward the maximum, and until when if they were told to stop. */
  private final Map<String, Long> counted = new HashMap<>();

  private final Map<String, String> provisioners = new HashMap<>();
  private final Set<String> everStarted = new HashSet<>();
  private final Set<String> underNotice = new HashSet<>();
  private final TreeMap<Long, Integer> slotsUntil = new TreeMap<>();
  private Scaling scaling;
  private int deploys;
  private boolean maySurge;
  private int wanted;

  static void require(boolean holds, Supplier<String> complaint) {
    if (!holds) {
      throw new AssertionError(complaint.get());
    }
  }

  public Result latest(String request) {
    return latest.get(request);
  }

  public int executions(String request) {
    return executions.getOrDefault(request, 0);
  }

  public Set<String> open() {
    return open;
  }

  void settings(Scaling next, long now) {
    if (scaling != null) {
      slotsUntil.merge(now, slots(scaling), Math::max);
    }
    scaling = next;
  }

  void executing(Worker worker, String request, long assignedAt) {
    executions.merge(request, 1, Integer::sum);
    int slots = slotsUntil.tailMap(assignedAt).values().stream().reduce(slots(scaling), Math::max);
    require(
        worker.held() <= slots,
        () -> worker.id + " holds " + worker.held() + " with " + slots + " slots");
  }

  void check(Object event, List<Object> outputs, long now) {
    note(event);
    for (Object output : outputs) {
      if (output instanceof Result result) {
        result(result);
      } else if (output instanceof Decision decision) {
        decision(decision);
      }
    }
    for (Object output : outputs) {
      if (output instanceof Command command) {
        command(command.getBody(), now);
      } else if (output instanceof Assignment assignment) {
        require(assignment.getTime() == now, () -> "wrong time on " + assignment);
      }
    }
  }

  private void note(Object event) {
    if (event instanceof RequestSubmitted submitted
        && !latest.containsKey(submitted.getRequestId())) {
      open.add(submitted.getRequestId());
      if (!submitted.getRetry()) {
        noRetry.add(submitted.getRequestId());
      }
    } else if (event instanceof RunnerGone gone
        && gone.getProvisioner().equals(provisioners.get(gone.getRunner()))) {
      counted.remove(gone.getRunner());
    } else if (event instanceof DrainRequested drain) {
      maySurge = true;
      underNotice.add(drain.getRunner());
    } else if (event instanceof Deployed || event instanceof RolledBack) {
      maySurge |= ++deploys > 1;
    }
  }

  private void result(Result result) {
    String id = result.getRequestId();
    Result before = latest.put(id, result);
    require(open.contains(id), () -> "a result after the outcome: " + result);
    require(
        result.getVersion() == (before == null ? 1 : before.getVersion() + 1),
        () -> "out of turn: " + result);
    if (result.getStatus() == RequestStatus.QUEUED && before != null) {
      require(before.getResponse() == null, () -> "a retry after output was delivered: " + result);
      if (result.getFailure() != null) {
        require(!noRetry.contains(id), () -> "a forbidden retry: " + result);
        require(
            retries.merge(id, 1, Integer::sum) < scaling.getMaxAttempts(),
            () -> "too many attempts: " + result);
      }
    } else if (result.getStatus() != RequestStatus.QUEUED
        && result.getStatus() != RequestStatus.RUNNING) {
      open.remove(id);
    }
  }

  private void decision(Decision decision) {
    require(
        decision.getFrom() == wanted && decision.getTo() != wanted,
        () -> "a broken chain at " + decision);
    require(decision.getTo() <= scaling.getMaxRunners(), () -> "above the maximum: " + decision);
    wanted = decision.getTo();
  }

  private void command(Object command, long now) {
    if (command instanceof StartRunner start && everStarted.add(start.getRunner())) {
      counted.put(start.getRunner(), Long.MAX_VALUE);
      long count = counted.values().stream().filter(until -> until > now).count();
      int limit = scaling.getMaxRunners() + (maySurge ? scaling.getMaxSurge() : 0);
      require(
          count <= limit,
          () -> start.getRunner() + " makes " + count + " runners; the limit is " + limit);
    } else if (command instanceof LaunchRunner launch) {
      String provisioner = launch.getPlacement().getProvisioner();
      String before = provisioners.put(launch.getRunner(), provisioner);
      require(
          before == null || before.equals(provisioner), () -> "launched in two places: " + launch);
      require(
          launch.getSpec().getTier() != Tier.PROTECTED
              || launch.getPlacement().getTier() == Tier.PROTECTED,
          () -> "a protected runner on interruptible capacity: " + launch);
    } else if (command instanceof StopRunner stop) {
      stop(stop, now);
    }
  }

  private void stop(StopRunner stop, long now) {
    String runner = stop.getRunner();
    if (stop.getProvisioner() == null) {
      counted.remove(runner);
    } else if (stop.getProvisioner().equals(provisioners.get(runner))) {
      counted.computeIfPresent(runner, (id, until) -> Math.min(until, now + CONFIRMATION_MILLIS));
    }
    if (ONLY_WHEN_EMPTY.contains(stop.getReason()) && !underNotice.contains(runner)) {
      require(
          open.stream().map(latest::get).noneMatch(result -> runner.equals(result.getRunner())),
          () -> "a busy runner was cut off: " + stop);
    }
  }

  private static int slots(Scaling scaling) {
    return scaling.getSlots() == 0 ? Integer.MAX_VALUE : scaling.getSlots();
  }
}
