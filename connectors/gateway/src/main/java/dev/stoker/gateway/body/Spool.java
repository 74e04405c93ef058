package dev.stoker.gateway.body;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.stoker.gateway.http.HttpError;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A body on its way through the gateway. It stays in memory while it is small and there is room,
 * and otherwise moves to a file without a name, so that a crash leaves nothing behind.
 */
public final class Spool implements AutoCloseable {
  private static final int MOST_IN_MEMORY = 256 << 10;
  private static final byte[] NOTHING = {};

  private final Spools owner;
  private byte[] memory = NOTHING;
  private @Nullable FileChannel file;
  private long size;
  private long diskBytes;
  private boolean closed;

  Spool(Spools owner) {
    this.owner = owner;
  }

  public synchronized long size() {
    return size;
  }

  public synchronized void append(ByteBuffer bytes) {
    checkOpen();
    int length = bytes.remaining();
    if (file == null && makeRoom(size + length)) {
      bytes.duplicate().get(memory, (int) size, length);
    } else {
      appendToFile(bytes.duplicate());
    }
    size += length;
  }

  /** Up to {@code most} bytes from a position; fewer only at the end. */
  public synchronized byte[] read(long position, int most) {
    checkOpen();
    int length = (int) Math.min(most, size - position);
    if (file == null) {
      return Arrays.copyOfRange(memory, (int) position, (int) position + length);
    }
    ByteBuffer bytes = ByteBuffer.allocate(length);
    try {
      while (bytes.hasRemaining()) {
        if (file.read(bytes, position + bytes.position()) < 0) {
          throw new IOException("a spool file ends early");
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.array();
  }

  /** Reads from the beginning. Closing the stream leaves the spool open. */
  InputStream input() {
    return new InputStream() {
      private long position;

      @Override
      public int read() {
        return position < size() ? Spool.this.read(position++, 1)[0] & 0xff : -1;
      }

      @Override
      public int read(byte[] into, int offset, int most) {
        byte[] bytes = Spool.this.read(position, most);
        System.arraycopy(bytes, 0, into, offset, bytes.length);
        position += bytes.length;
        return bytes.length == 0 && most > 0 ? -1 : bytes.length;
      }
    };
  }

  /** Appends. Closing the stream leaves the spool open. */
  public OutputStream output() {
    return new OutputStream() {
      @Override
      public void write(int value) {
        append(ByteBuffer.wrap(new byte[] {(byte) value}));
      }

      @Override
      public void write(byte[] bytes, int offset, int length) {
        append(ByteBuffer.wrap(bytes, offset, length));
      }
    };
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    dropMemory();
    owner.disk.giveBack(diskBytes);
    if (file != null) {
      try {
        file.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private boolean makeRoom(long needed) {
    if (needed <= memory.length) {
      return true;
    }
    int capacity = (int) Math.min(MOST_IN_MEMORY, Math.max(needed, 2L * memory.length));
    if (needed > capacity || !owner.memory.take(capacity - memory.length)) {
      return false;
    }
    memory = Arrays.copyOf(memory, capacity);
    return true;
  }

  private void appendToFile(ByteBuffer bytes) {
    long more = size + bytes.remaining() - diskBytes;
    if (!owner.disk.take(more)) {
      throw HttpError.unavailable("the gateway holds as many large bodies as it can");
    }
    diskBytes += more;
    try {
      FileChannel channel = file;
      if (channel == null) {
        var path = Files.createTempFile(owner.directory(), "body", null);
        channel = FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
        file = channel;
        writeAll(channel, ByteBuffer.wrap(memory, 0, (int) size));
        dropMemory();
      }
      writeAll(channel, bytes);
    } catch (IOException e) {
      throw HttpError.unavailable("the gateway cannot store the body: " + e.getMessage());
    }
  }

  private static void writeAll(FileChannel channel, ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }

  private void dropMemory() {
    owner.memory.giveBack(memory.length);
    memory = NOTHING;
  }

  private void checkOpen() {
    if (closed) {
      throw HttpError.unavailable("the call has ended");
    }
  }
}
