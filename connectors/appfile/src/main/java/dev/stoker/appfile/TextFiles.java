package dev.stoker.appfile;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PushbackInputStream;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;

/** Opens text files as editors and spreadsheets save them. Every reader of files starts here. */
public final class TextFiles {
  private static final int HEAD_BYTES = 4;

  private TextFiles() {}

  /**
   * Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, gzipped or not. Bytes of a
   * legacy code page become U+FFFD, so they matter only where the text is used.
   */
  public static BufferedReader open(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("this is a folder, not a file");
    }
    InputStream raw = Files.newInputStream(file);
    try {
      var in = new PushbackInputStream(raw, HEAD_BYTES);
      int[] head = peek(in);
      if (head[0] == 0x1f && head[1] == 0x8b) {
        in = new PushbackInputStream(new GZIPInputStream(in), HEAD_BYTES);
        head = peek(in);
      }
      if (head[0] == 'P' && head[1] == 'K' && head[2] == 3) {
        throw new IOException("this is a workbook or a zip archive; save it as text");
      }
      var reader = new BufferedReader(new InputStreamReader(in, charsetOf(head)), 1 << 16);
      do {
        reader.mark(1);
      } while (reader.read() == '\uFEFF');
      reader.reset();
      return reader;
    } catch (IOException e) {
      raw.close();
      throw e;
    }
  }

  /**
   * All of a file's text. If it is longer than allowed, the exception's message is {@code tooLong}.
   */
  public static String read(Path file, int mostCharacters, String tooLong) throws IOException {
    var text = new StringBuilder();
    try (BufferedReader reader = open(file)) {
      char[] buffer = new char[8192];
      for (int count = reader.read(buffer); count >= 0; count = reader.read(buffer)) {
        if (text.append(buffer, 0, count).length() > mostCharacters) {
          throw new IOException(tooLong);
        }
      }
    }
    return text.toString();
  }

  /** Why a file could not be read, in words that follow its name. */
  public static String cause(IOException error) {
    if (error instanceof NoSuchFileException) {
      return "no such file";
    }
    if (error instanceof AccessDeniedException) {
      return "permission denied";
    }
    return error.getMessage() == null ? "the file ends too soon" : error.getMessage();
  }

  private static int[] peek(PushbackInputStream in) throws IOException {
    byte[] bytes = in.readNBytes(HEAD_BYTES);
    in.unread(bytes);
    int[] head = new int[HEAD_BYTES];
    Arrays.setAll(head, i -> i < bytes.length ? bytes[i] & 0xff : -1);
    return head;
  }

  /** Without a mark, the zero bytes of the first character give a wide encoding away. */
  private static Charset charsetOf(int[] head) {
    if (head[0] == 0 && head[1] == 0) {
      return Charset.forName("UTF-32BE");
    }
    if (head[0] == 0 || (head[0] == 0xfe && head[1] == 0xff)) {
      return UTF_16BE;
    }
    if (head[1] == 0 || (head[0] == 0xff && head[1] == 0xfe)) {
      return head[2] == 0 && head[3] == 0 ? Charset.forName("UTF-32LE") : UTF_16LE;
    }
    return UTF_8;
  }
}
