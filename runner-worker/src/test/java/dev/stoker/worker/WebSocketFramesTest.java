package dev.stoker.worker;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.stoker.worker.WebSocketFrames.Piece;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HexFormat;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WebSocketFramesTest {
  private final ByteArrayOutputStream written = new ByteArrayOutputStream();

  @Test
  void fragmentsAndLongFramesComeInPiecesAroundControlFrames() throws IOException {
    var frames = reading("0103616263" + "8900" + "80056465666768" + "8200");

    assertThat(frames.read()).isEqualTo(piece(WebSocketFrames.TEXT, "abc", true));
    assertThat(frames.read()).isEqualTo(piece(WebSocketFrames.PING, "", false));
    assertThat(frames.read()).isEqualTo(piece(WebSocketFrames.TEXT, "defg", true));
    assertThat(frames.read()).isEqualTo(piece(WebSocketFrames.TEXT, "h", false));
    assertThat(frames.read()).isEqualTo(piece(WebSocketFrames.BINARY, "", false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"8000", "c100", "8180", "8300", "8b00", "817fffffffffffffffff"})
  void malformedFrameIsRefused(String hex) {
    assertThatIOException().isThrownBy(reading(hex)::read).withMessageContaining("malformed");
  }

  @Test
  void continuedMessageUsesContinuationFramesAndNothingFollowsAClose() throws IOException {
    var frames = reading("");
    frames.write(piece(WebSocketFrames.TEXT, "", true));
    frames.write(piece(WebSocketFrames.PONG, "", false));
    frames.write(piece(WebSocketFrames.TEXT, "", false));
    frames.write(piece(WebSocketFrames.CLOSE, "", false));
    frames.write(piece(WebSocketFrames.TEXT, "", false));

    assertThat(HexFormat.of().formatHex(written.toByteArray()))
        .matches("0180.{8}8a80.{8}8080.{8}8880.{8}");
  }

  @Property(tries = 300, seed = "1")
  void anyBytesEndInAnIoException(@ForAll byte[] bytes) {
    var frames = reading(HexFormat.of().formatHex(bytes));

    assertThatIOException()
        .isThrownBy(
            () -> {
              while (true) {
                assertThat(frames.read().data().remaining()).isLessThanOrEqualTo(125);
              }
            });
  }

  private WebSocketFrames reading(String hex) {
    return new WebSocketFrames(new ByteArrayInputStream(HexFormat.of().parseHex(hex)), written, 4);
  }

  private static Piece piece(int opcode, String text, boolean continued) {
    return new Piece(opcode, UTF_8.encode(text), continued);
  }
}
