package dev.stoker.gateway.http;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.net.HostAndPort;
import io.vertx.ext.web.RoutingContext;
import java.io.UncheckedIOException;
import java.util.function.Function;
import org.apache.avro.specific.SpecificRecordBase;

/** Writes the gateway's own answers. */
public final class Replies {
  @JsonIgnoreProperties({"schema", "specific_data", "specificData"})
  private interface AvroRecord {}

  private static final ObjectMapper JSON =
      new ObjectMapper()
          .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
          .addMixIn(SpecificRecordBase.class, AvroRecord.class);

  private Replies() {}

  /** A route handler whose failure, now or later, becomes the call's error. */
  public static Handler<RoutingContext> by(Function<RoutingContext, Future<?>> action) {
    return context -> action.apply(context).onFailure(context::fail);
  }

  public static Future<Void> json(RoutingContext context, int status, Object value) {
    HttpServerResponse response = context.response();
    response.setStatusCode(status).putHeader("Content-Type", "application/json");
    return response.putHeader("Cache-Control", "no-store").end(toJson(value) + "\n");
  }

  /**
   * The fields of Java and Avro records are written in snake case; the keys of maps as they are.
   */
  public static String toJson(Object value) {
    try {
      return JSON.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The gateway as this caller reaches it, also through a proxy that ends TLS. */
  public static String origin(RoutingContext context) {
    HttpServerRequest request = context.request();
    HostAndPort host = request.authority();
    boolean secure = request.isSSL() || "https".equals(request.getHeader("X-Forwarded-Proto"));
    return (secure ? "https://" : "http://") + (host == null ? request.localAddress() : host);
  }
}
