package dev.stoker.cli.roles;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.cli.harness.Child;
import dev.stoker.cli.harness.Product;
import dev.stoker.cli.harness.Product.Outcome;
import dev.stoker.cli.harness.Product.Role;
import dev.stoker.cli.kafka.RegistryStub;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Every role against a broker that requires SASL over TLS, and a registry with a password. */
class SecuredRolesIT {
  @RegisterExtension static final Product product = new Product(SecuredRolesIT.class);

  private static final String PASSWORD = "broker-password";
  private static final String LOGIN =
      "org.apache.kafka.common.security.plain.PlainLoginModule required username=\"stoker\" password=\"%s\"";

  @BeforeAll
  static void startBroker() {
    keytool("-genkeypair -keyalg EC -dname CN=broker -ext san=ip:127.0.0.1 -validity 2");
    keytool("-exportcert -rfc -file ca.pem");
    product.broker(
        Map.of(
            "listener.security.protocol.map", "CLIENT:SASL_SSL,QUORUM:PLAINTEXT",
            "sasl.enabled.mechanisms", "PLAIN",
            "sasl.mechanism.inter.broker.protocol", "PLAIN",
            "listener.name.client.plain.sasl.jaas.config",
                LOGIN.formatted(PASSWORD) + " user_stoker=\"" + PASSWORD + "\";",
            "ssl.keystore.location", "broker.p12",
            "ssl.keystore.password", "keystore-password",
            "ssl.truststore.type", "PEM",
            "ssl.truststore.location", "ca.pem"));
  }

  private static void keytool(String arguments) {
    String keytool = Path.of(Product.JAVA).resolveSibling("keytool").toString();
    Child child =
        product.program(
            "keytool",
            List.of(
                "sh",
                "-c",
                "\"$0\" -keystore broker.p12 -storepass keystore-password -alias broker "
                    + arguments,
                keytool));
    assertThat(child.awaitExit()).as(child::err).isZero();
  }

  private static String properties(String name, String password) {
    return "--kafka-properties="
        + product.file(
            name,
            """
        security.protocol=SASL_SSL
        sasl.mechanism=PLAIN
        sasl.jaas.config=%s;
        ssl.truststore.type=PEM
        ssl.truststore.location=ca.pem
        """
                .formatted(LOGIN.formatted(password)));
  }

  @Test
  void aRequestIsServedEvenWhileTheRegistryIsDown() throws IOException {
    try (var registry = new RegistryStub()) {
      product.setEnv("STOKER_SCHEMA_REGISTRY_AUTH", RegistryStub.CREDENTIALS);
      String kafka = properties("client.properties", PASSWORD);
      String schemas = "--schema-registry=" + registry.url();
      Role controller = product.role("controller", kafka, schemas, "--partitions=1");
      Role gateway = product.role("gateway", kafka, schemas);
      Role provisioner = product.role("provisioner", kafka, schemas);
      List<Role> roles = List.of(controller, gateway, provisioner);
      roles.forEach(Role::awaitHealthy);
      product.succeed("deploy", EchoApp.file(product, 60), kafka, schemas);
      registry.setDown(true);

      String large = "0123456789".repeat(60_000);
      assertThat(gateway.http().post(EchoApp.RUN, large).body()).isEqualTo(large);

      String serverEnvironment = gateway.http().post(EchoApp.RUN + "/env", "").body();
      assertThat(serverEnvironment).contains("STOKER_RUNNER").doesNotContain("-password");
      assertThat(provisioner.process().descendants())
          .isNotEmpty()
          .noneMatch(process -> process.info().commandLine().orElseThrow().contains("-password"));
      assertThat(roles).noneMatch(role -> role.process().err().contains("-password"));
    }
  }

  @Test
  void aWrongPasswordGetsOneLine() {
    String wrong = properties("wrong.properties", "guess");
    for (String command : List.of("status", "controller")) {
      Outcome outcome = product.run(command, wrong);

      assertThat(outcome.status()).isEqualTo(1);
      assertThat(outcome.err())
          .hasLineCount(1)
          .contains("Invalid username or password")
          .doesNotContain("guess");
    }
  }
}
