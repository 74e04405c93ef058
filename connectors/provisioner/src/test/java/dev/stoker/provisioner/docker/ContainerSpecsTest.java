package dev.stoker.provisioner.docker;

import static dev.stoker.provisioner.Launches.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.github.dockerjava.api.model.ContainerConfig;
import com.github.dockerjava.api.model.HostConfig;
import com.github.dockerjava.api.model.Mount;
import dev.stoker.avro.RunnerSpec;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ContainerSpecsTest {
  @Test
  void gpusAreRequestedById() {
    var spec = gpus(2).setMemoryBytes(1L << 30).setCpuMillicores(2_000);
    HostConfig config =
        ContainerSpecs.hostConfig(
            launch("a-1", spec, H100, List.of("1", "3")), "bridge", 1, new Mount());

    var request = new ObjectMapper().valueToTree(config).at("/DeviceRequests/0");
    assertThat(request.get("DeviceIDs")).hasToString("[\"1\",\"3\"]");
    assertThat(request.get("Capabilities")).hasToString("[[\"gpu\"]]");
    assertThat(config.getMemory()).isEqualTo(1280L << 20);
    assertThat(config.getCpuShares()).isEqualTo(2048);
  }

  @Test
  void imagesOwnEntryPointRunsUnlessTheAppHasACommand() {
    var image =
        new ContainerConfig()
            .withEntrypoint(new String[] {"vllm", "serve"})
            .withCmd(new String[] {"model"});
    RunnerSpec imageOnly = spec().setCommand(List.of()).setImage("vllm").build();

    assertThat(ContainerSpecs.serverCommand(imageOnly, image))
        .containsExactly("vllm", "serve", "model");
    assertThat(ContainerSpecs.serverCommand(spec().build(), image)).containsExactly("serve");
    assertThatThrownBy(() -> ContainerSpecs.serverCommand(imageOnly, new ContainerConfig()))
        .hasMessageContaining("no entry point");
  }

  @Test
  void onlyTheLogDriverThatKeepsEverythingIsToldToRotate() {
    assertThat(ContainerSpecs.logRotation("json-file").getConfig()).containsKey("max-size");
    assertThat(ContainerSpecs.logRotation("journald")).isNull();
  }

  @ParameterizedTest
  @CsvSource({
    "vllm, vllm:latest",
    "host:5000/a/b, host:5000/a/b:latest",
    "a/b:1, a/b:1",
    "a@sha256:00, a@sha256:00"
  })
  void onlyOneTagIsPulled(String image, String pulled) {
    assertThat(ContainerSpecs.tagged(image)).isEqualTo(pulled);
  }
}
