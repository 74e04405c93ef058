package dev.stoker.lab.log;

import dev.stoker.avro.Pair;
import dev.stoker.avro.Payload;
import dev.stoker.avro.Response;
import dev.stoker.avro.RunnerSpec;
import dev.stoker.avro.Webhook;
import dev.stoker.engine.Redaction;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.specific.SpecificData;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * Takes out of records what operators and callers may have put secrets in: bodies, paths, headers,
 * webhook URLs, a command's arguments, the values of variables, the names of secrets, and server
 * output. Whatever shows a record to people uses it.
 *
 * <p>Every decision stays the same. The engine refuses what is too large, so anything large is
 * replaced by filler of its size; and it compares runners, so equal values stay equal and different
 * ones different.
 */
public final class Redactor implements Redaction {
  /** Well below the engine's limits on a body and on a head. */
  private static final int LARGE_CALL = 64 << 10;

  /** Well below its limits on a URL and on a runner. */
  private static final int LARGE_TEXT = 1 << 10;

  private static final String HIDDEN = "hidden";

  /** Values are numbered as they come. A hash would let a short secret be guessed. */
  private final Map<Object, Integer> values = new HashMap<>();

  /** A redacted copy of any record. */
  @SuppressWarnings("unchecked") // Each branch returns the type that it was given.
  public <T extends SpecificRecord> T of(T record) {
    if (record instanceof Payload payload) {
      return (T) payload(payload);
    } else if (record instanceof Response response) {
      return (T) response(response);
    } else if (record instanceof RunnerSpec spec) {
      return (T) spec(spec);
    } else if (record instanceof Webhook webhook) {
      return (T) webhook(webhook);
    }
    return copy(record);
  }

  @Override
  public RunnerSpec spec(RunnerSpec spec) {
    RunnerSpec redacted = copy(spec);
    redacted.setEnv(spec.getEnv().stream().map(this::variable).toList());
    // A token pasted in place of its name would stand here.
    redacted.setSecrets(spec.getSecrets().stream().map(this::variable).toList());
    List<String> command = spec.getCommand();
    if (command.size() > 1) {
      List<String> arguments = List.copyOf(command.subList(1, command.size()));
      redacted.setCommand(
          List.of(command.get(0), standIn(numbered(arguments), String.join(" ", arguments))));
    }
    return redacted;
  }

  @Override
  public Webhook webhook(Webhook webhook) {
    return new Webhook(standIn(HIDDEN, webhook.getUrl()), webhook.getStyle());
  }

  @Override
  public List<String> logTail(List<String> lines) {
    return List.of();
  }

  @SuppressWarnings("unchecked") // A record's schema names its class.
  private <T extends SpecificRecord> T copy(T record) {
    T copy = (T) SpecificData.get().newRecord(null, record.getSchema());
    for (Schema.Field field : record.getSchema().getFields()) {
      copy.put(
          field.pos(), field.name().equals("logTail") ? List.of() : value(record.get(field.pos())));
    }
    return copy;
  }

  private @Nullable Object value(@Nullable Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(this::value).toList();
    }
    return value instanceof SpecificRecord record ? of(record) : value;
  }

  private Pair variable(Pair pair) {
    return new Pair(pair.getName(), standIn(numbered(pair.getValue()), pair.getValue()));
  }

  private String numbered(Object value) {
    return HIDDEN + "-" + values.computeIfAbsent(value, unused -> values.size() + 1);
  }

  private static String standIn(String text, String original) {
    return original.length() > LARGE_TEXT
        ? text + ".".repeat(original.length() - text.length())
        : text;
  }

  private static Payload payload(Payload payload) {
    String path = payload.getPath();
    boolean large = path.length() + chars(payload.getHeaders()) > LARGE_CALL;
    return new Payload(
        payload.getMethod(),
        large ? "/".repeat(path.length()) : "/",
        large ? filler(payload.getHeaders()) : List.of(),
        filler(payload.getBody()),
        payload.getBodyRange());
  }

  private static Response response(Response response) {
    return new Response(
        response.getStatus(),
        chars(response.getHeaders()) > LARGE_CALL ? filler(response.getHeaders()) : List.of(),
        filler(response.getBody()),
        response.getBodyRange());
  }

  private static ByteBuffer filler(ByteBuffer body) {
    return ByteBuffer.allocate(body.remaining() > LARGE_CALL ? body.remaining() : 0);
  }

  private static List<Pair> filler(List<Pair> headers) {
    return headers.stream().map(header -> new Pair("", ".".repeat(chars(header)))).toList();
  }

  private static long chars(List<Pair> headers) {
    return headers.stream().mapToLong(header -> chars(header) + 2L).sum();
  }

  private static int chars(Pair header) {
    return header.getName().length() + header.getValue().length();
  }
}
