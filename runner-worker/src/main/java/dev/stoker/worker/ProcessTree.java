package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A server's processes. One belongs if its parent does or if it is recognised, and goes on
 * belonging when its parent dies. Usage comes from Linux's /proc, and is zero elsewhere.
 */
final class ProcessTree {
  /** The unit of /proc's CPU times, which Linux fixes whatever the kernel's own tick. */
  private static final long MILLIS_PER_TICK = 10;

  // Positions in /proc/PID/stat, counted from the field after the program's name.
  private static final int STATE = 0;
  private static final int FIRST_CPU_TIME = 11;
  private static final int LAST_CPU_TIME = 14;
  private static final int THREADS = 17;

  record Usage(long cpuMillicores, long memoryBytes) {}

  private final Predicate<ProcessHandle> recognised;
  private final Set<ProcessHandle> members = new HashSet<>();
  private Set<ProcessHandle> seen = Set.of();
  private boolean countingCpu;
  private long sampledAtMillis;
  private long sampledCpuMillis;
  private long cpuMillicores;

  ProcessTree(Predicate<ProcessHandle> recognised) {
    this.recognised = recognised;
  }

  /** A process and all that descend from it; those that left it are known by the inherited mark. */
  static ProcessTree of(ProcessHandle root, String environmentMark) {
    return new ProcessTree(
        process -> process.equals(root) || read(process, "environ").contains(environmentMark));
  }

  /** Until this is called CPU use reads as zero: loading a model must not pass for load. */
  synchronized void beginCountingCpu() {
    sampledCpuMillis = refresh().stream().mapToLong(ProcessTree::cpuMillis).sum();
    sampledAtMillis = Threads.nowMillis();
    countingCpu = true;
  }

  /** CPU use since the last sample, and resident memory. */
  synchronized Usage sample() {
    List<ProcessHandle> running = refresh();
    long cpuMillis = running.stream().mapToLong(ProcessTree::cpuMillis).sum();
    long memoryBytes = running.stream().mapToLong(ProcessTree::residentBytes).sum();
    long now = Threads.nowMillis();
    // Over a shorter span, whole ticks would be mostly rounding.
    if (countingCpu && now - sampledAtMillis >= 50 * MILLIS_PER_TICK) {
      cpuMillicores = Math.max(0, cpuMillis - sampledCpuMillis) * 1000 / (now - sampledAtMillis);
      sampledAtMillis = now;
      sampledCpuMillis = cpuMillis;
    }
    return new Usage(cpuMillicores, memoryBytes);
  }

  /** Looks for new members, and returns all that still run. */
  synchronized List<ProcessHandle> refresh() {
    Set<ProcessHandle> all = new HashSet<>(ProcessHandle.allProcesses().toList());
    members.retainAll(all);
    List<ProcessHandle> fresh = all.stream().filter(process -> !seen.contains(process)).toList();
    fresh.stream().filter(recognised).forEach(members::add);
    boolean grew = !members.isEmpty();
    while (grew) {
      grew = members.addAll(fresh.stream().filter(this::isNewChild).toList());
    }
    seen = all;
    return members.stream().filter(ProcessTree::runs).toList();
  }

  /** Whether every member known at the last refresh has ended. */
  synchronized boolean hasEnded() {
    return members.stream().noneMatch(ProcessTree::runs);
  }

  /** Sends SIGKILL until none is left, since a process can fork while it is being listed. */
  boolean kill(long withinMillis) {
    return Threads.waitAtMost(
        withinMillis,
        () -> {
          List<ProcessHandle> running = refresh();
          running.forEach(ProcessHandle::destroyForcibly);
          return running.isEmpty();
        });
  }

  private boolean isNewChild(ProcessHandle process) {
    return !members.contains(process) && process.parent().filter(members::contains).isPresent();
  }

  /** A zombie holds nothing, and stays for good in a container where nothing reaps orphans. */
  private static boolean runs(ProcessHandle process) {
    List<String> stat = stat(process);
    boolean zombie =
        stat.size() > THREADS
            && stat.get(STATE).equals("Z")
            && Integer.parseInt(stat.get(THREADS)) <= 1;
    return !zombie && process.isAlive();
  }

  private static List<String> stat(ProcessHandle process) {
    String stat = read(process, "stat");
    return List.of(stat.substring(stat.lastIndexOf(')') + 1).strip().split(" ", -1));
  }

  /** A process's own time, and that of its children that have ended. */
  private static long cpuMillis(ProcessHandle process) {
    List<String> stat = stat(process);
    if (stat.size() <= LAST_CPU_TIME) {
      return 0;
    }
    List<String> ticks = stat.subList(FIRST_CPU_TIME, LAST_CPU_TIME + 1);
    return ticks.stream().mapToLong(Long::parseLong).sum() * MILLIS_PER_TICK;
  }

  private static long residentBytes(ProcessHandle process) {
    return read(process, "status")
        .lines()
        .filter(line -> line.startsWith("VmRSS:"))
        .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) * 1024)
        .sum();
  }

  private static String read(ProcessHandle process, String file) {
    try {
      return Files.readString(Path.of("/proc", Long.toString(process.pid()), file), ISO_8859_1);
    } catch (IOException e) {
      // It has ended, or is another user's.
      return "";
    }
  }
}
