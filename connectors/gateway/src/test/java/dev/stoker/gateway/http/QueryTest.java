package dev.stoker.gateway.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URLEncoder;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.NotEmpty;

class QueryTest {
  @Property(tries = 300, seed = "1")
  void anyValueIsFoundAndItsNeighboursKeepTheirSpelling(@ForAll String value) {
    Query query = Query.of("a=%7e&ours=" + URLEncoder.encode(value, UTF_8) + "&b+c");

    assertThat(query.get("ours")).isEqualTo(value);
    assertThat(query.without("ours")).hasToString("?a=%7e&b+c");
  }

  @Property(tries = 500, seed = "1")
  void anyTextIsPassedOnAsWrittenOrRefused(
      @ForAll @NotEmpty @Chars({'a', '2', '%', '&', '=', '+', '-', 'é'}) String raw) {
    try {
      assertThat(Query.of(raw).without("ours")).hasToString("?" + raw);
    } catch (HttpError e) {
      assertThat(raw).contains("%");
    }
  }
}
