package dev.stoker.gateway.results;

import dev.stoker.avro.Result;

/** Names a request. Producers choose their own ids, so one is unique only within its app. */
public record RequestKey(String app, String id) {
  public static RequestKey of(Result result) {
    return new RequestKey(result.getApp(), result.getRequestId());
  }
}
