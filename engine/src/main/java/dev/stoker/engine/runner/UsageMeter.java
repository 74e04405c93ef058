package dev.stoker.engine.runner;

import dev.stoker.avro.MachineUsage;
import dev.stoker.avro.Usage;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Adds up runner time from counts of runners, so that passing time costs the same for any fleet.
 */
public final class UsageMeter {
  private static final int MOST_MACHINE_TYPES = 64;
  private static final String OTHER_TYPES = "other";

  /** The runners of one machine type that are in one stage. */
  static final class Tally {
    final Machine machine;
    int runners;

    Tally(Machine machine) {
      this.machine = machine;
    }
  }

  private static final class Machine {
    final MachineUsage usage;
    final Tally starting = new Tally(this);
    final Tally busy = new Tally(this);
    final Tally idle = new Tally(this);
    final Tally finishing = new Tally(this);
    final Tally stopping = new Tally(this);

    Machine(MachineUsage usage) {
      this.usage = usage;
    }
  }

  private final Usage usage;
  private final List<Machine> machines = new ArrayList<>(1);

  /** Adds to the given record from now on. */
  public UsageMeter(Usage usage) {
    this.usage = usage;
    usage.setMachines(new ArrayList<>(usage.getMachines()));
    usage.getMachines().forEach(machine -> machines.add(new Machine(machine)));
  }

  public void pass(long millis, int minRunners) {
    int active = 0;
    int idle = 0;
    int others = 0;
    for (Machine machine : machines) {
      MachineUsage total = machine.usage;
      int draining = machine.finishing.runners + machine.stopping.runners;
      total.setStartingMillis(total.getStartingMillis() + millis * machine.starting.runners);
      total.setBusyMillis(total.getBusyMillis() + millis * machine.busy.runners);
      total.setIdleMillis(total.getIdleMillis() + millis * machine.idle.runners);
      total.setDrainingMillis(total.getDrainingMillis() + millis * draining);
      active += machine.busy.runners + machine.finishing.runners;
      idle += machine.idle.runners;
      others += machine.starting.runners + machine.stopping.runners;
    }
    int reserved = Math.min(idle, Math.max(0, minRunners - active));
    usage.setActiveMillis(usage.getActiveMillis() + millis * active);
    usage.setReservedMillis(usage.getReservedMillis() + millis * reserved);
    usage.setBufferMillis(usage.getBufferMillis() + millis * (others + idle - reserved));
  }

  /** A copy of the totals so far. */
  public Usage totals() {
    List<MachineUsage> copies = usage.getMachines().stream().map(UsageMeter::copy).toList();
    return new Usage(
        copies, usage.getActiveMillis(), usage.getReservedMillis(), usage.getBufferMillis());
  }

  void update(Runner runner) {
    move(runner, tallyFor(runner));
  }

  void remove(Runner runner) {
    move(runner, null);
  }

  private static MachineUsage copy(MachineUsage total) {
    return new MachineUsage(
        total.getMachineType(),
        total.getStartingMillis(),
        total.getBusyMillis(),
        total.getIdleMillis(),
        total.getDrainingMillis());
  }

  private static void move(Runner runner, @Nullable Tally to) {
    if (runner.tally != null) {
      runner.tally.runners--;
    }
    if (to != null) {
      to.runners++;
    }
    runner.tally = to;
  }

  private @Nullable Tally tallyFor(Runner runner) {
    return switch (runner.phase()) {
      case PENDING -> null;
      case STARTING -> machineOf(runner).starting;
      case READY -> runner.held() > 0 ? machineOf(runner).busy : machineOf(runner).idle;
      case DRAINING, STOPPING ->
          runner.running.isEmpty() ? machineOf(runner).stopping : machineOf(runner).finishing;
    };
  }

  private Machine machineOf(Runner runner) {
    return runner.tally == null
        ? machine(runner.state.getPlacement().getMachineType())
        : runner.tally.machine;
  }

  private Machine machine(String type) {
    for (Machine machine : machines) {
      if (machine.usage.getMachineType().equals(type)) {
        return machine;
      }
    }
    if (machines.size() >= MOST_MACHINE_TYPES && !type.equals(OTHER_TYPES)) {
      return machine(OTHER_TYPES);
    }
    Machine machine = new Machine(new MachineUsage(type, 0L, 0L, 0L, 0L));
    machines.add(machine);
    usage.getMachines().add(machine.usage);
    return machine;
  }
}
