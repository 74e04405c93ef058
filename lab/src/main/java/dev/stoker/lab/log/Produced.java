package dev.stoker.lab.log;

import dev.stoker.avro.Assignment;
import dev.stoker.avro.Command;
import dev.stoker.avro.Decision;
import dev.stoker.avro.Result;
import dev.stoker.engine.Outputs;
import java.util.ArrayList;
import java.util.List;

/** What the engine put out for one event. */
public record Produced(
    List<Decision> decisions,
    List<Command> commands,
    List<Assignment> assignments,
    List<Result> results)
    implements Outputs {

  public Produced() {
    this(new ArrayList<>(), new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
  }

  @Override
  public void decision(Decision decision) {
    decisions.add(decision);
  }

  @Override
  public void command(Command command) {
    commands.add(command);
  }

  @Override
  public void assignment(Assignment assignment) {
    assignments.add(assignment);
  }

  @Override
  public void result(Result result) {
    results.add(result);
  }

  public void sendTo(Outputs outputs) {
    decisions.forEach(outputs::decision);
    commands.forEach(outputs::command);
    assignments.forEach(outputs::assignment);
    results.forEach(outputs::result);
  }
}
