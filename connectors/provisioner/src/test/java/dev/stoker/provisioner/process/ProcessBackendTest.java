package dev.stoker.provisioner.process;

import static dev.stoker.provisioner.Launches.*;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.Pair;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.Secrets;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.machines.Volume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Real processes, with a shell script in the worker's place. */
class ProcessBackendTest {
  private static final Launch PLAIN = launch("a-1", spec(), ELASTIC, List.of());

  @TempDir Path directory;
  private ProcessTable table = ProcessTable.ofThisHost();
  private ProcessBackend backend;

  @AfterEach
  void end() {
    eventually(() -> backend.remove("a-1"));
  }

  @Test
  void workerGetsItsGpusSecretsAndVolumesAndNothingElse() throws IOException {
    open("env > \"$OUT.next\"; mv \"$OUT.next\" \"$OUT\"");
    var spec =
        gpus(2)
            .setCommand(List.of("serve", "$(touch nothing)"))
            .setEnv(List.of(new Pair("CUDA_VISIBLE_DEVICES", "0")))
            .setSecrets(List.of(new Pair("HF_TOKEN", "hf")));
    var models = new Launch.Mount(new Volume("models", "/srv/models", false, List.of()), "/models");
    backend.launch(launch("a-1", spec, H100, List.of("2", "3"), models));

    assertThat(written())
        .contains(
            "CUDA_VISIBLE_DEVICES=2,3",
            "HF_TOKEN=hunter2",
            "STOKER_SERVER_COMMAND=[\"serve\",\"$(touch nothing)\"]",
            "STOKER_SERVER_ENV=[\"STOKER_VOLUME_MODELS=/srv/models\"]")
        .noneMatch(line -> line.startsWith("HOME="));
    assertThat(directory.resolve("runners/a-1.runner")).content().doesNotContain("hunter2");
  }

  @Test
  void exitIsReportedWithItsCodeAndLastOutput() throws IOException {
    open("seq 1 100; echo broken >&2; exit 3");
    backend.launch(PLAIN);

    Status.Ended end = ended();
    assertThat(end.exitCode()).isEqualTo(3);
    assertThat(end.logTail()).hasSize(20).endsWith("100", "broken");
  }

  @Test
  void adoptedWorkerCanBeTerminated() throws IOException {
    open("echo $$ > \"$OUT\"; exec sleep 600");
    backend.launch(PLAIN);
    written();
    open("");

    assertThat(backend.list()).containsExactly(PLAIN.record());
    assertThat(backend.status("a-1")).isEqualTo(new Status.Running());
    backend.terminate("a-1", 1_000);
    assertThat(ended().message()).isEqualTo("its worker ended");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void wholeTreeIsFoundAfterWorkerAndProvisionerWereKilled() throws IOException {
    open(
        """
        (env -i sleep 600 & echo $! >> "$OUT.next")
        (setsid sleep 600 & echo $! >> "$OUT.next")
        sleep 600 & echo $! >> "$OUT.next"
        echo $$ >> "$OUT.next"; mv "$OUT.next" "$OUT"; wait
        """);
    killWorkerAndExpectNothingLeft();
  }

  @Test
  void psServesWhereThereIsNoProc() throws IOException {
    table = new ProcessTable.Ps();
    open("sleep 600 & printf '%s\\n' $! $$ > \"$OUT\"; wait");
    killWorkerAndExpectNothingLeft();
  }

  @Test
  void processThatReusedAWorkersPidIsLeftAlone() throws IOException {
    open("echo $$ > \"$OUT\"; exec sleep 600");
    backend.launch(PLAIN);
    long pid = Long.parseLong(written().get(0));
    long started = table.find(pid).orElseThrow().started();

    var earlierRunner = new ProcessTree("another", table.epoch(), pid, started - 50, started - 1);
    var beforeReboot = new ProcessTree("another", "another boot", pid, started, started);
    for (ProcessTree tree : List.of(earlierRunner, beforeReboot)) {
      assertThat(tree.worker(table)).isEmpty();
      assertThat(tree.members(table)).isEmpty();
    }
  }

  private void killWorkerAndExpectNothingLeft() throws IOException {
    backend.launch(PLAIN);
    List<Long> pids = written().stream().map(Long::valueOf).toList();
    ProcessHandle.of(pids.get(pids.size() - 1)).orElseThrow().destroyForcibly();
    ended();
    open("");
    backend.list();

    if (table instanceof ProcessTable.Proc) {
      assertThat(backend.remove("a-1")).as("something is left at first").isFalse();
    }
    eventually(() -> backend.remove("a-1"));
    for (long pid : pids) {
      assertThat(table.find(pid)).isEmpty();
    }
    assertThat(directory.resolve("runners")).isEmptyDirectory();
  }

  private void open(String script) throws IOException {
    var environment =
        Map.of("OUT", directory.resolve("out").toString(), "PATH", System.getenv("PATH"));
    backend =
        new ProcessBackend(
            directory.resolve("runners"),
            new ProcessBackend.Workers(List.of("sh", "-c", script), environment, false),
            new Secrets(null, Map.of("STOKER_SECRET_HF", "hunter2")),
            table);
  }

  private List<String> written() throws IOException {
    eventually(() -> directory.resolve("out").toFile().length() > 0);
    return Files.readAllLines(directory.resolve("out"));
  }

  private Status.Ended ended() throws IOException {
    eventually(() -> backend.status("a-1") instanceof Status.Ended);
    return (Status.Ended) backend.status("a-1");
  }

  private static void eventually(Callable<Boolean> condition) {
    Awaitility.await().atMost(Duration.ofMinutes(1)).until(condition);
  }
}
