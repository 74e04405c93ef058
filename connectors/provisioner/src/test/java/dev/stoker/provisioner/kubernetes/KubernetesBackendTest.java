package dev.stoker.provisioner.kubernetes;

import static dev.stoker.provisioner.Launches.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stoker.avro.Pair;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.provisioner.backend.Launch;
import dev.stoker.provisioner.backend.Status;
import dev.stoker.provisioner.machines.Inventory;
import dev.stoker.provisioner.machines.Volume;
import io.fabric8.kubernetes.api.model.*;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.PodResource;
import io.fabric8.kubernetes.client.server.mock.KubernetesMixedDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.ServerRequest;
import io.fabric8.mockwebserver.ServerResponse;
import java.net.InetAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.*;
import java.util.stream.Collectors;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.*;

/** Against fabric8's mock API server. The test plays the scheduler and the kubelet. */
class KubernetesBackendTest {
  private static final Map<String, String> CLUSTER =
      Map.of("STOKER_BOOTSTRAP", "kafka:9092", "STOKER_KAFKA_CONFIG", "password=hunter2");
  private static KubernetesMockServer server;
  private static KubernetesClient api;

  private final String namespace = "n" + UUID.randomUUID();
  private final List<KubernetesBackend> opened = new ArrayList<>();
  private volatile Instant now = Instant.ofEpochSecond(2);
  private KubernetesBackend backend;

  @BeforeAll
  static void startServer() {
    Map<ServerRequest, Queue<ServerResponse>> responses = new HashMap<>();
    server =
        new KubernetesMockServer(
            new Context(),
            new MockWebServer(),
            responses,
            new KubernetesMixedDispatcher(responses),
            false);
    server.init(InetAddress.getLoopbackAddress(), 0);
    api = server.createClient();
  }

  @AfterAll
  static void stopServer() {
    api.close();
    server.destroy();
  }

  @BeforeEach
  void begin() {
    backend = open("owner", "kafka-login");
  }

  @AfterEach
  void end() {
    opened.forEach(KubernetesBackend::close);
  }

  @Test
  void commandRunsUnderAnInjectedWorkerWithGpusSelectorsAndSecretsByReference() {
    var spec =
        image()
            .setGpus(2)
            .setCommand(List.of("serve", "$(HF_TOKEN)"))
            .setSecrets(List.of(new Pair("HF_TOKEN", "hf")));
    var models = new Launch.Mount(new Volume("models", "models-claim", true, List.of()), "/models");
    backend.launch(launch("My_App-1", spec, H100, List.of(), models));

    Pod pod = pod().get();
    Container main = pod.getSpec().getContainers().get(0);
    assertThat(pod.getMetadata().getName()).matches("my-app-1-[0-9a-f]{12}");
    assertThat(pod.getSpec().getContainers()).hasSize(1);
    assertThat(pod.getSpec().getInitContainers())
        .extracting(Container::getImage, Container::getArgs)
        .containsExactly(tuple("stoker:1", List.of("provisioner", "--install-worker", "/.stoker")));
    assertThat(main.getImage()).isEqualTo("vllm/vllm-openai");
    assertThat(main.getCommand()).startsWith("/.stoker/jre/bin/java");
    assertThat(main.getResources().getLimits()).containsEntry("nvidia.com/gpu", new Quantity("2"));
    assertThat(main.getVolumeMounts())
        .extracting(VolumeMount::getMountPath, VolumeMount::getReadOnly)
        .contains(tuple("/models", true));
    assertThat(environment(main))
        .containsEntry("HF_TOKEN", "stoker-secrets/hf")
        .containsEntry("STOKER_KAFKA_CONFIG", "kafka-login/STOKER_KAFKA_CONFIG")
        .containsEntry("STOKER_SERVER_COMMAND", "[\"serve\",\"$$(HF_TOKEN)\"]");
    assertThat(pod.getSpec().getNodeSelector()).isEqualTo(H100.nodeSelector());
    assertThat(pod.getSpec().getTolerations())
        .extracting(Toleration::getKey)
        .containsExactly("spot", "nvidia.com/gpu");
    assertThat(pod.getSpec().getRestartPolicy()).isEqualTo("Never");
    assertThat(pod.getSpec().getAutomountServiceAccountToken()).isFalse();
    assertThat(pod.getSpec().getTerminationGracePeriodSeconds()).isEqualTo(35);
    assertThat(pod.toString()).doesNotContain("hunter2");
  }

  @Test
  void imageWithItsOwnEntryPointGetsASidecar() {
    backend.launch(
        launch(
            "a-1",
            image().setCommand(List.of()).setEnv(List.of(new Pair("MODEL", "m"))),
            ELASTIC,
            List.of()));

    List<Container> containers = pod().get().getSpec().getContainers();
    assertThat(containers)
        .extracting(Container::getCommand, Container::getArgs)
        .containsExactly(tuple(List.of(), List.of()), tuple(List.of(), List.of("worker")));
    assertThat(environment(containers.get(0)))
        .containsEntry("MODEL", "m")
        .containsEntry("PORT", "8000")
        .containsEntry("NVIDIA_VISIBLE_DEVICES", "void")
        .doesNotContainKey("STOKER_KAFKA_CONFIG");
    assertThat(environment(containers.get(1)))
        .containsEntry("STOKER_SERVER_PORT", "8000")
        .containsEntry("STOKER_SERVER_COMMAND", "[]");
  }

  @Test
  void launchIsIdempotentAndOnlyItsOwnerAdoptsThePod() {
    Launch launch = started();
    backend.launch(launch);

    assertThat(open("owner", "kafka-login").list()).containsExactly(launch.record());
    assertThat(open("stranger", "kafka-login").list()).isEmpty();
  }

  @Test
  void runnerIsNotGoneUntilItsPodIs() {
    started();
    pod()
        .edit(
            pod -> pod.edit().editMetadata().addToFinalizers("test/kubelet").endMetadata().build());
    backend.terminate("a-1", 12_500);
    assertThat(backend.remove("a-1")).isFalse();
    assertThat(pod().get().getMetadata().getDeletionTimestamp()).isNotNull();

    pod().edit(pod -> pod.edit().editMetadata().withFinalizers(List.of()).endMetadata().build());
    Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> backend.remove("a-1"));
    assertThat(backend.list()).isEmpty();
    backend.terminate("a-1", 1_000);
  }

  @Test
  void evictionIsAPreemption() {
    started();
    pod()
        .edit(
            pod -> pod.edit().editMetadata().addToFinalizers("test/kubelet").endMetadata().build());
    pod().delete();
    now = Instant.parse(pod().get().getMetadata().getDeletionTimestamp()).minusSeconds(30);

    expect(new Status.Preempted(30_000));
  }

  @Test
  void nodeShutdownIsAPreemptionAndPressureAnEnd() {
    started();
    report(
        new PodStatusBuilder()
            .addNewCondition()
            .withType("DisruptionTarget")
            .withStatus("True")
            .endCondition());
    expect(new Status.Preempted(35_000));

    report(
        new PodStatusBuilder()
            .withPhase("Failed")
            .withReason("Evicted")
            .withMessage("The node was low on memory"));
    expect(new Status.Ended("its pod failed: The node was low on memory"));
  }

  @Test
  void unschedulablePodIsExplainedAndInTimeGivenUp() {
    started();
    String message = "0/3 nodes are available: 3 Insufficient nvidia.com/gpu.";
    report(
        new PodStatusBuilder()
            .withPhase("Pending")
            .addNewCondition()
            .withType("PodScheduled")
            .withStatus("False")
            .withMessage(message)
            .endCondition());
    expect(new Status.Held("no node takes its pod: " + message));

    now = now.plusSeconds(300);
    expect(new Status.Ended("no node takes its pod: " + message));
  }

  @Test
  void missingSecretFailsTheStartAndItsNameIsNotRepeated() {
    var spec = image().setSecrets(List.of(new Pair("HF_TOKEN", "hf_abc")));
    backend.launch(launch("a-1", spec, ELASTIC, List.of()));
    var waiting =
        new ContainerStateBuilder()
            .withNewWaiting("couldn't find key hf_abc in Secret n/s", "CreateContainerConfigError")
            .build();
    report(
        new PodStatusBuilder()
            .addNewContainerStatus()
            .withName("server")
            .withState(waiting)
            .endContainerStatus());

    expect(
        new Status.Ended(
            "its pod cannot start: couldn't find the key given for HF_TOKEN in Secret n/s"));
  }

  @Test
  void exitIsReportedWithItsCodeAndOutput() {
    started();
    server
        .expect()
        .get()
        .withPath(
            "/api/v1/namespaces/%s/pods/%s/log?pretty=false&container=server&tailLines=20&limitBytes=65536"
                .formatted(namespace, pod().get().getMetadata().getName()))
        .andReturn(200, "loading\nout of memory\n")
        .always();
    report(
        new PodStatusBuilder()
            .withPhase("Failed")
            .addNewInitContainerStatus()
            .withName("install-worker")
            .withState(exit(0, "Completed"))
            .endInitContainerStatus()
            .addNewContainerStatus()
            .withName("server")
            .withState(exit(137, "OOMKilled"))
            .endContainerStatus());

    expect(
        new Status.Ended(
            137,
            "its container server exited with code 137 (OOMKilled)",
            List.of("loading", "out of memory")));
  }

  @Test
  void refusalsGiveTheApiServersWords() {
    var refusal = new StatusBuilder().withCode(403).withMessage("exceeded quota: gpus").build();
    server
        .expect()
        .post()
        .withPath("/api/v1/namespaces/" + namespace + "/pods")
        .andReturn(403, refusal)
        .once();

    assertThatThrownBy(this::started).hasMessage("exceeded quota: gpus");
  }

  @Test
  void credentialsAreNeverWrittenIntoAPod() {
    assertThatThrownBy(() -> open("owner", null)).hasMessageContaining("worker_secret");
  }

  private KubernetesBackend open(String owner, String workerSecret) {
    var settings =
        new Inventory.Kubernetes(
            namespace,
            "stoker:1",
            "stoker-secrets",
            workerSecret,
            "default",
            null,
            300_000,
            1 << 20);
    var opening = new KubernetesBackend(server.createClient(), settings, owner, CLUSTER, () -> now);
    opened.add(opening);
    return opening;
  }

  private Launch started() {
    Launch launch = launch("a-1", image(), ELASTIC, List.of());
    backend.launch(launch);
    assertThat(backend.status("a-1")).isEqualTo(new Status.Running());
    return launch;
  }

  private PodResource pod() {
    List<Pod> pods = api.pods().inNamespace(namespace).list().getItems();
    assertThat(pods).hasSize(1);
    return api.pods().inNamespace(namespace).withName(pods.get(0).getMetadata().getName());
  }

  private void report(PodStatusBuilder status) {
    pod().editStatus(pod -> pod.edit().withStatus(status.build()).build());
  }

  private void expect(Status status) {
    Awaitility.await()
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(() -> assertThat(backend.status("a-1")).isEqualTo(status));
  }

  private static RunnerSpec.Builder image() {
    return spec().setImage("vllm/vllm-openai");
  }

  private static ContainerState exit(int code, String reason) {
    return new ContainerStateBuilder()
        .withNewTerminated()
        .withExitCode(code)
        .withReason(reason)
        .endTerminated()
        .build();
  }

  private static Map<String, String> environment(Container container) {
    return container.getEnv().stream()
        .collect(
            Collectors.toMap(
                EnvVar::getName,
                variable ->
                    variable.getValueFrom() == null
                        ? variable.getValue()
                        : variable.getValueFrom().getSecretKeyRef().getName()
                            + "/"
                            + variable.getValueFrom().getSecretKeyRef().getKey()));
  }
}
