package dev.stoker.engine.world;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Result;
import dev.stoker.engine.Outputs;
import java.util.ArrayList;
import java.util.List;

/** Outputs in the order they were made. */
public final class Recording implements Outputs {
  public final List<Object> all = new ArrayList<>();

  /** The outputs, or the bodies of commands and assignments, of one type. */
  public <T> List<T> of(Class<T> type) {
    return all.stream()
        .map(output -> type.isInstance(output) ? output : body(output))
        .filter(type::isInstance)
        .map(type::cast)
        .toList();
  }

  @Override
  public void decision(Decision decision) {
    all.add(decision);
  }

  @Override
  public void command(Command command) {
    all.add(command);
  }

  @Override
  public void assignment(Assignment assignment) {
    all.add(assignment);
  }

  @Override
  public void result(Result result) {
    all.add(result);
  }

  private static Object body(Object output) {
    if (output instanceof Command command) {
      return command.getBody();
    }
    return output instanceof Assignment assignment ? assignment.getBody() : output;
  }
}
