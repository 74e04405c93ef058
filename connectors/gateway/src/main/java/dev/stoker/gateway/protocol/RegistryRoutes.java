package dev.stoker.gateway.protocol;

import dev.stoker.gateway.http.HttpError;
import dev.stoker.gateway.http.Problems;
import dev.stoker.gateway.http.Replies;
import dev.stoker.gateway.http.Site;
import dev.stoker.schemas.Topic;
import dev.stoker.schemas.internal.BuiltInSchemas;
import dev.stoker.schemas.internal.BuiltInSchemas.Version;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;

/**
 * The built-in schemas, through the routes of Confluent's Schema Registry. They are the same in
 * every installation, so they need no key, and nothing can be added to them.
 */
public final class RegistryRoutes {
  private static final String SUBJECT = "/subjects/:subject";

  private final Site site;
  private final String prefix;

  public RegistryRoutes(Site site) {
    this.site = site;
    this.prefix = site.cluster().prefix();
  }

  public void mount() {
    Router router = site.router();
    serve(router.get("/subjects"), call -> Topic.ALL.stream().map(t -> t.subject(prefix)).toList());
    serve(
        router.get(SUBJECT + "/versions"),
        call -> versions(call).stream().map(Version::version).toList());
    serve(router.get(SUBJECT + "/versions/:version"), call -> describe(version(call)));
    serve(router.get(SUBJECT + "/versions/:version/schema"), call -> plain(version(call)));
    serve(router.post(SUBJECT), call -> describe(lookUp(call).orElseThrow(() -> missing(40403))));
    serve(router.post(SUBJECT + "/versions"), call -> describe(register(call)));
    serve(router.get("/schemas/ids/:id"), call -> Map.of("schema", byId(call).schema().toString()));
    serve(router.get("/schemas/ids/:id/schema"), call -> plain(byId(call)));
    serve(router.get("/schemas/ids/:id/subjects"), call -> List.of(subject(byId(call))));
    serve(router.get("/schemas/ids/:id/versions"), call -> List.of(place(byId(call))));
    serve(router.get("/schemas/types"), call -> List.of("AVRO"));
    serve(
        router.getWithRegex("/config(?:/.*)?"),
        call -> Map.of("compatibilityLevel", "FULL_TRANSITIVE"));
    serve(router.getWithRegex("/mode(?:/.*)?"), call -> Map.of("mode", "READONLY"));
    serve(
        router.get("/associations/*"),
        call -> {
          throw missing(404);
        });
  }

  private void serve(Route route, Function<RoutingContext, Object> answer) {
    route
        .handler(Problems.shapedAs((error, response) -> shape(error)))
        .handler(site.smallBody())
        .handler(call -> Replies.json(call, 200, answer.apply(call)));
  }

  private Version register(RoutingContext call) {
    String message =
        "the built-in registry has only Stoker's own schemas; use the subject's latest version,"
            + " or give every role --schema-registry";
    return lookUp(call).orElseThrow(() -> new HttpError(409, "409", message));
  }

  /** Clients rewrite a schema as they parse it; what matters is that its bytes are the same. */
  private Optional<Version> lookUp(RoutingContext call) {
    List<Version> versions = versions(call);
    String offered;
    try {
      String text = new JsonObject(call.body().buffer()).getString("schema");
      offered = SchemaNormalization.toParsingForm(new Schema.Parser().parse(text));
    } catch (RuntimeException | StackOverflowError e) {
      throw new HttpError(
          422, "42201", "the body must be {\"schema\": AN AVRO SCHEMA AS A STRING}");
    }
    return versions.stream()
        .filter(version -> SchemaNormalization.toParsingForm(version.schema()).equals(offered))
        .reduce((older, newer) -> newer);
  }

  private List<Version> versions(RoutingContext call) {
    return Topic.ALL.stream()
        .filter(topic -> topic.subject(prefix).equals(call.pathParam("subject")))
        .findFirst()
        .map(BuiltInSchemas::versions)
        .orElseThrow(() -> missing(40401));
  }

  private Version version(RoutingContext call) {
    List<Version> versions = versions(call);
    String wanted = call.pathParam("version");
    if ("latest".equals(wanted) || "-1".equals(wanted)) {
      return versions.get(versions.size() - 1);
    }
    return versions.stream()
        .filter(version -> Integer.toString(version.version()).equals(wanted))
        .findFirst()
        .orElseThrow(() -> missing(40402));
  }

  private static Version byId(RoutingContext call) {
    try {
      return BuiltInSchemas.find(Integer.parseInt(call.pathParam("id")))
          .orElseThrow(() -> missing(40403));
    } catch (NumberFormatException e) {
      throw missing(40403);
    }
  }

  private String subject(Version version) {
    return version.topic().subject(prefix);
  }

  private Object place(Version version) {
    return Map.of("subject", subject(version), "version", version.version());
  }

  private Object describe(Version version) {
    return Map.of(
        "subject", subject(version),
        "version", version.version(),
        "id", version.id(),
        "schema", version.schema().toString());
  }

  private static Object plain(Version version) {
    return new JsonObject(version.schema().toString()).getMap();
  }

  private static HttpError missing(int code) {
    String what =
        switch (code) {
          case 40401 -> "subject";
          case 40402 -> "version";
          case 40403 -> "schema";
          default -> "resource";
        };
    return new HttpError(404, Integer.toString(code), "no such " + what);
  }

  private static Object shape(HttpError error) {
    int code = error.code().matches("\\d+") ? Integer.parseInt(error.code()) : error.status();
    return Map.of("error_code", code, "message", error.message());
  }
}
