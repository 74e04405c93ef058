package dev.stoker.lab.trace;

import java.util.List;

/** What a column can tell, and the names it goes by, without separators or a unit. */
@SuppressWarnings("ImmutableEnumChecker") // the lists are unmodifiable
public enum Role {
  ARRIVAL(
      "--arrival-column",
      "arrival arrivaltime arrivaltimestamp arrived arrivedat",
      "timestamp time ts datetime created createdat gmtcreate createtime submitted submittedat"
          + " submittime received receivedat",
      "start starttime starttimestamp started startedat",
      "date"),
  END(
      "--end-column",
      "end endtime endtimestamp ended endedat finished finishedat finishtime completedat"),
  DURATION(
      "--duration-column",
      "duration exectime executiontime processingtime servicetime inferencetime runtime",
      "latency elapsed elapsedtime responsetime"),
  INPUT_TOKENS(
      "--input-tokens-column",
      "inputtokens contexttokens prompttokens requesttokens inputlength numprefilltokens"),
  OUTPUT_TOKENS(
      "--output-tokens-column",
      "outputtokens generatedtokens completiontokens responsetokens outputlength numdecodetokens",
      "tokens");

  private final String flag;
  private final List<List<String>> names;

  /** Each group holds names that are equally telling, and the better groups come first. */
  Role(String flag, String... groups) {
    this.flag = flag;
    this.names = List.of(groups).stream().map(group -> List.of(group.split(" ", -1))).toList();
  }

  String flag() {
    return flag;
  }

  List<List<String>> names() {
    return names;
  }
}
