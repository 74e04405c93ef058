package dev.stoker.gateway.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stoker.gateway.access.Guards;
import dev.stoker.gateway.access.Keys;
import dev.stoker.gateway.http.HttpError;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class RoutesTest {
  @Test
  void openApiDocumentHasExactlyTheNativeRoutes() throws IOException {
    Set<String> documented = new TreeSet<>();
    for (var path : new ObjectMapper().readTree(NativeRoutes.openApi()).get("paths").properties()) {
      String route = path.getKey().replace("{path}", "").replaceAll("\\{(\\w+)}", ":$1");
      path.getValue().properties().stream()
          .filter(operation -> !operation.getKey().equals("parameters"))
          .forEach(
              operation ->
                  documented.add(operation.getKey().toUpperCase(Locale.ROOT) + " " + route));
    }
    Vertx vertx = Vertx.vertx();
    Router router = Router.router(vertx);
    new NativeRoutes(
            new RouteParts(new Guards(Keys.read(null, null)), null, null, null, null, null))
        .mount(router);
    vertx.close().await();

    Set<String> mounted = new TreeSet<>();
    for (Route route : router.getRoutes()) {
      Stream<String> methods =
          route.methods() == null
              ? Stream.of("GET", "POST")
              : route.methods().stream().map(Object::toString);
      methods.forEach(method -> mounted.add(method + " " + route.getPath()));
    }

    assertThat(mounted.remove("GET /openapi.json")).isTrue();
    assertThat(documented).isEqualTo(mounted);
  }

  @Test
  void openApiReferencesResolve() throws IOException {
    JsonNode document = new ObjectMapper().readTree(NativeRoutes.openApi());

    assertThat(document.findValuesAsText("$ref"))
        .isNotEmpty()
        .noneMatch(reference -> document.at(reference.substring(1)).isMissingNode());
  }

  @Test
  void falUrlsNameAnActionAnAppAndTheRest() {
    assertThat(fal("POST", "https://queue.fal.run/me/sdxl")).isEqualTo("SUBMIT sdxl /");
    assertThat(fal("POST", "https://fal.run/me/sdxl/a/b?x=1")).isEqualTo("RUN sdxl /a/b");
    assertThat(fal("GET", "https://fal.run/me/sdxl/requests/1")).isEqualTo("RUN sdxl /requests/1");
    assertThat(fal("GET", "https://queue.fal.run/me/sdxl/requests/a%20b+c/status?logs=1"))
        .isEqualTo("STATUS sdxl a b+c");
    assertThat(fal("GET", "https://queue.fal.run/me/sdxl/requests/1/status/stream"))
        .isEqualTo("STATUS_STREAM sdxl 1");
    assertThat(fal("GET", "https://queue.fal.run/me/sdxl/requests/1/response"))
        .isEqualTo("RESULT sdxl 1");
    assertThat(fal("PUT", "https://queue.fal.run/me/sdxl/requests/1/cancel"))
        .isEqualTo("CANCEL sdxl 1");
    assertThatThrownBy(() -> fal("GET", "https://queue.fal.run/me/sdxl/requests/1/cancel"))
        .hasMessageContaining("PUT");
    assertThatThrownBy(() -> fal("POST", "https://fal.run.other.test/me/sdxl"))
        .isInstanceOf(HttpError.class);
  }

  @Property(seed = "1", tries = 500)
  void anyFalPathIsATargetOrAClearError(
      @ForAll @Chars({'/', '%', 'a', '?', '#', '+'}) @StringLength(max = 8) String tail,
      @ForAll boolean ofRequest) {
    Throwable failure =
        catchThrowable(
            () ->
                fal(
                    "GET",
                    "https://queue.fal.run/" + (ofRequest ? "me/app/requests/" : "") + tail));

    assertThat(failure == null || failure instanceof HttpError).as("%s", failure).isTrue();
  }

  @Test
  void modelNamesItsAppInFireworksSpellingsToo() {
    assertThat(
            Stream.of(
                    "llm",
                    "accounts/me/deployments/llm",
                    "accounts/fireworks/models/base#accounts/me/deployments/llm")
                .map(OpenAiRoutes::appOf))
        .containsOnly("llm");
  }

  private static String fal(String method, String url) {
    FalTarget target = FalTarget.ofUrl(method, url);
    return target.action() + " " + target.app() + " " + target.rest();
  }
}
