package dev.stoker.worker;

import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.function.Consumer;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentLengthStrategy;
import org.apache.hc.core5.http.HttpException;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.impl.DefaultConnectionReuseStrategy;
import org.apache.hc.core5.http.impl.DefaultContentLengthStrategy;
import org.apache.hc.core5.http.impl.io.ChunkedInputStream;
import org.apache.hc.core5.http.impl.io.ContentLengthInputStream;
import org.apache.hc.core5.http.impl.io.DefaultHttpResponseParser;
import org.apache.hc.core5.http.impl.io.IdentityInputStream;
import org.apache.hc.core5.http.impl.io.SessionInputBufferImpl;
import org.apache.hc.core5.http.message.MessageSupport;
import org.apache.hc.core5.http.protocol.HttpCoreContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One HTTP/1.1 connection to the server. Ready-made clients can only drop a connection; this one
 * can hang up its own side and go on listening, which is how a cancel is confirmed.
 */
final class ServerConnection implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ServerConnection.class);
  private static final int BUFFER_BYTES = 8_192;
  private static final int MAX_LINE_BYTES = 16_384;
  private static final Http1Config LIMITS =
      Http1Config.custom().setMaxLineLength(MAX_LINE_BYTES).setMaxHeaderCount(200).build();

  /**
   * The start of an answer.
   *
   * @param length the body's size; negative if the server gave none
   * @param body never to be closed, which would read it to its end
   */
  record Answer(ClassicHttpResponse head, long length, InputStream body) {
    int status() {
      return head.getCode();
    }

    String header(String name) {
      return head.containsHeader(name) ? head.getFirstHeader(name).getValue() : "";
    }

    boolean allowsReuse() {
      return DefaultConnectionReuseStrategy.INSTANCE.keepAlive(
          null, head, HttpCoreContext.create());
    }
  }

  private final SocketChannel channel;
  private final String authority;
  private final Consumer<ServerConnection> onClose;
  private final InputStream in;
  private final OutputStream out;
  private final SessionInputBufferImpl buffer =
      new SessionInputBufferImpl(BUFFER_BYTES, MAX_LINE_BYTES);

  ServerConnection(SocketChannel channel, String authority, Consumer<ServerConnection> onClose)
      throws IOException {
    this.onClose = onClose;
    this.channel = channel;
    this.authority = authority;
    channel.socket().setTcpNoDelay(true);
    in = channel.socket().getInputStream();
    out = new BufferedOutputStream(channel.socket().getOutputStream(), BUFFER_BYTES);
  }

  /** Buffers the head; the caller writes any body to {@link #out} and flushes. */
  void send(RequestHead head) throws IOException {
    out.write(head.toBytes(authority));
  }

  OutputStream out() {
    return out;
  }

  /** Whether the server wrote or closed within this time, which then bounds each later read. */
  boolean stirsWithin(int millis) throws IOException {
    channel.socket().setSoTimeout(millis);
    try {
      return buffer.hasBufferedData() || buffer.fillBuffer(in) != 0;
    } catch (SocketTimeoutException e) {
      return false;
    }
  }

  /** Waits for the answer's head, passing over interim ones. */
  Answer receive(RequestHead request) throws IOException {
    try {
      ClassicHttpResponse head;
      do {
        head = new DefaultHttpResponseParser(LIMITS).parse(buffer, in);
        if (head == null) {
          throw new EOFException("it closed the connection");
        }
      } while (head.getCode() < 200 && head.getCode() != 101);
      if (head.getCode() == 101) {
        return new Answer(head, -1, new IdentityInputStream(buffer, in));
      }
      long length =
          MessageSupport.canResponseHaveBody(request.method(), head)
              ? DefaultContentLengthStrategy.INSTANCE.determineLength(head)
              : 0;
      return new Answer(head, length, body(length));
    } catch (HttpException e) {
      throw new IOException("it does not speak HTTP: " + e.getMessage(), e);
    }
  }

  /** Whether the server has neither closed this idle connection nor written to it. */
  boolean isQuiet() {
    try {
      channel.configureBlocking(false);
      boolean quiet = !buffer.hasBufferedData() && channel.read(ByteBuffer.allocate(1)) == 0;
      channel.configureBlocking(true);
      return quiet;
    } catch (IOException e) {
      return false;
    }
  }

  /** Shows the server a caller that has left. Reading goes on; a blocked write fails. */
  void hangUp() {
    try {
      channel.shutdownOutput();
    } catch (IOException e) {
      LOG.debug("the connection was closed before it could be hung up", e);
    }
  }

  @Override
  public void close() {
    onClose.accept(this);
    try {
      channel.close();
    } catch (IOException e) {
      LOG.debug("the connection did not close cleanly", e);
    }
  }

  private InputStream body(long length) {
    if (length == ContentLengthStrategy.CHUNKED) {
      return new ChunkedInputStream(buffer, in, LIMITS);
    }
    return length < 0
        ? new IdentityInputStream(buffer, in)
        : new ContentLengthInputStream(buffer, in, length);
  }
}
