package dev.stoker.cli.provisioner;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.Stoker;
import dev.stoker.provisioner.machines.BackendKind;
import dev.stoker.provisioner.machines.MachinesFile;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.rbac.Role;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** The files under docker/ and examples/vllm keep up with the product. */
class DeploymentFilesTest {
  private static final Path ROOT = Path.of("..");

  @Test
  void machinesFilesAndTheExampleAreRead() {
    assertThat(List.of("docker", "docker/kubernetes", "examples/vllm"))
        .extracting(
            folder -> MachinesFile.read(ROOT.resolve(folder).resolve("machines.toml")).backend())
        .containsExactly(BackendKind.DOCKER, BackendKind.KUBERNETES, BackendKind.DOCKER);
    assertThat(stoker("check", ROOT.resolve("examples/vllm/app.toml").toString())).contains("qwen");
  }

  @Test
  @SuppressWarnings("unchecked")
  void composeGivesEachRoleOptionsThatItHas() throws IOException {
    Map<String, Map<String, Map<String, List<String>>>> compose =
        new KubernetesSerialization()
            .unmarshal(Files.readString(ROOT.resolve("docker/compose.yaml")), Map.class);

    for (String role : List.of("controller", "gateway", "provisioner")) {
      expectKnown(compose.get("services").get(role).get("command"));
    }
  }

  @Test
  void manifestsGiveEachRoleOptionsThatItHasAndRightsToPodsAlone() throws IOException {
    List<Object> objects = new ArrayList<>();
    for (String role : List.of("controller", "gateway", "provisioner")) {
      for (String document :
          Files.readString(ROOT.resolve("docker/kubernetes/" + role + ".yaml"))
              .split("\n---\n", -1)) {
        objects.add(new KubernetesSerialization().unmarshal(document));
      }
    }

    assertThat(objects.stream().filter(Deployment.class::isInstance).map(Deployment.class::cast))
        .hasSize(3)
        .allSatisfy(
            role ->
                expectKnown(
                    role.getSpec().getTemplate().getSpec().getContainers().get(0).getArgs()));
    assertThat(
            objects.stream()
                .filter(Role.class::isInstance)
                .flatMap(role -> ((Role) role).getRules().stream()))
        .flatExtracting(rule -> rule.getResources())
        .containsExactly("pods", "pods/log");
  }

  private static void expectKnown(List<String> command) {
    String help = stoker(command.get(0), "--help");
    command.stream()
        .skip(1)
        .forEach(option -> assertThat(help).contains(option.replaceAll("=.*", "=")));
  }

  private static String stoker(String... args) {
    var text = new StringWriter();
    int status = Stoker.run(new PrintWriter(text, true), new PrintWriter(text, true), args);
    assertThat(status).as(text::toString).isZero();
    return text.toString();
  }
}
