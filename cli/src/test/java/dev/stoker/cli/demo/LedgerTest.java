package dev.stoker.cli.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Response;
import dev.stoker.avro.Result;
import dev.stoker.lab.trace.Trace;
import java.util.List;
import org.junit.jupiter.api.Test;

class LedgerTest {
  private final Ledger ledger = new Ledger(Trace.builder().add(0, 1).add(0, 1).build());

  @Test
  void resultMayComeBeforeTheGatewaysAnswer() {
    ledger.record(answer("a", 0));
    ledger.accepted(0, "a");
    ledger.rejected();

    assertThat(ledger.done()).isEqualTo(2);
    assertThat(ledger.account())
        .returns(1, Ledger.Account::completed)
        .returns(1, Ledger.Account::rejected)
        .returns(0, Ledger.Account::unaccounted);
  }

  @Test
  void lostAndRepeatedResultsAreUnaccountedFor() {
    ledger.accepted(0, "lost");
    ledger.accepted(1, "twice");
    ledger.record(answer("twice", 1));
    ledger.record(answer("twice", 1));

    assertThat(ledger.account().unaccounted()).isEqualTo(2);
  }

  @Test
  void anotherRequestsAnswerIsUnaccountedFor() {
    ledger.accepted(0, "a");
    ledger.record(answer("a", 1));
    ledger.rejected();

    assertThat(ledger.account())
        .returns(1, Ledger.Account::unaccounted)
        .returns("request a has the wrong answer", Ledger.Account::firstFault);
  }

  private static Result answer(String id, int number) {
    var result = new Result();
    result.setRequestId(id);
    result.setStatus(RequestStatus.COMPLETED);
    result.setStartedAt(0L);
    result.setResponse(
        new Response(200, List.of(), UTF_8.encode(ExampleServer.answerTo(number, 0)), null));
    return result;
  }
}
