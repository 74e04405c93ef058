package dev.stoker.lab.log;

import dev.stoker.avro.ExportHeader;
import dev.stoker.avro.StateEntry;
import dev.stoker.engine.Engine;
import dev.stoker.lab.log.Playback.Played;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** A span of a log, written as one file that replays without a cluster. */
public record Export(String app, long from, long to, long events, boolean bodies) {
  public static Export write(LogSource source, Span span, boolean bodies, OutputStream out)
      throws IOException {
    try (var playback = Playback.open(source, span, LogSource.Content.EVENTS_AND_OUTPUTS)) {
      ExportHeader origin = playback.header();
      if (bodies && !origin.getBodies()) {
        throw new LogException("the export was made without bodies, so it has none to pass on");
      }
      boolean redact = !bodies && origin.getBodies();
      var redactor = new Redactor();
      List<StateEntry> state = playback.engine().snapshot();
      var header =
          new ExportHeader(
              ExportFile.FORMAT_VERSION,
              source.app(),
              Engine.VERSION,
              state.isEmpty() ? null : playback.start(),
              playback.end(),
              bodies,
              origin.getHorizons());
      var writer =
          new ExportWriter(
              out, header, redact ? state.stream().map(redactor::apply).toList() : state);
      for (Played played = playback.next(); played != null; played = playback.next()) {
        writer.append(redact ? redactor.of(played.step()) : played.step());
      }
      if (!playback.engine().exists()) {
        throw playback.notDeployed();
      }
      return new Export(source.app(), playback.start(), playback.end(), writer.finish(), bodies);
    }
  }
}
