package dev.stoker.cli.testserver;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** OpenAI-style answers whose text is "t1 t2 ... ", one word a token. */
record Completions(String path, String requestBody, int tokens) {
  boolean applies() {
    return path.endsWith("/completions");
  }

  boolean streamed() {
    return isTrue("stream");
  }

  String whole() {
    String text =
        IntStream.rangeClosed(1, tokens).mapToObj(i -> "t" + i + " ").collect(Collectors.joining());
    return envelope("", choice("message", text, "\"stop\"")) + usage() + "}";
  }

  /** As with OpenAI, usage comes last, and only if {@code stream_options} asks for it. */
  List<String> events() {
    List<String> events = new ArrayList<>();
    for (int i = 1; i <= tokens; i++) {
      events.add(envelope(".chunk", choice("delta", "t" + i + " ", "null")) + "}");
    }
    events.add(envelope(".chunk", choice("delta", "", "\"stop\"")) + "}");
    if (isTrue("include_usage")) {
      events.add(envelope(".chunk", "") + usage() + "}");
    }
    events.add("[DONE]");
    return events;
  }

  private boolean chat() {
    return path.endsWith("/chat/completions");
  }

  private String envelope(String suffix, String choice) {
    String object = chat() ? "chat.completion" + suffix : "text_completion";
    return "{\"id\":\"c1\",\"object\":\"%s\",\"created\":1,\"model\":\"test\",\"choices\":[%s]"
        .formatted(object, choice);
  }

  private String choice(String field, String text, String finishReason) {
    String content =
        chat()
            ? "\"%s\":{\"role\":\"assistant\",\"content\":\"%s\"}".formatted(field, text)
            : "\"text\":\"%s\"".formatted(text);
    return "{\"index\":0,%s,\"finish_reason\":%s}".formatted(content, finishReason);
  }

  private String usage() {
    return ",\"usage\":{\"prompt_tokens\":3,\"completion_tokens\":%s,\"total_tokens\":%s}"
        .formatted(tokens, tokens + 3);
  }

  private boolean isTrue(String field) {
    return Pattern.compile("\"" + field + "\"\\s*:\\s*true").matcher(requestBody).find();
  }
}
