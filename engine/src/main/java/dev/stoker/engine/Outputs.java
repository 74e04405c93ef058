package dev.stoker.engine;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Result;

/**
 * Receives what the engine decides, during {@link Engine#apply}. An implementation must neither
 * call the engine nor alter what it is given.
 */
public interface Outputs {
  void decision(Decision decision);

  void command(Command command);

  void assignment(Assignment assignment);

  void result(Result result);
}
