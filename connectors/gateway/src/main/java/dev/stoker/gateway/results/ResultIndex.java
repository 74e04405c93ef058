package dev.stoker.gateway.results;

import static dev.stoker.kafka.TopicLayout.ID_MEMORY;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Priority;
import dev.stoker.avro.RequestStatus;
import dev.stoker.avro.Result;
import dev.stoker.schemas.AvroCodec;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.internal.Derived;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.BloomFilter;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.LRUCache;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/**
 * Each request's latest record, on disk. It is only a cache of the results topic: an index of
 * another topic, record schema or retention is thrown away and built again.
 *
 * <p>A finished request that is past its retention stays, without its answer, while the engine may
 * remember its id.
 */
final class ResultIndex implements AutoCloseable {
  private static final byte IDENTITY = 'i';
  private static final byte POSITION = 'p';
  private static final byte RECORD = 'r';
  private static final byte QUEUED = 'q';
  private static final byte ENDED = 'e';
  private static final byte EMPTIED = 'x';
  private static final long CACHE_BYTES = 16 << 20;

  private static final AvroCodec<Result> CODEC = AvroCodec.of(Result.class);

  static {
    RocksDB.loadLibrary();
  }

  private final LRUCache cache = new LRUCache(CACHE_BYTES);
  private final BloomFilter filter = new BloomFilter();
  // Without a write-ahead log a crash loses the newest entries, and with them the positions that
  // would skip their records.
  private final WriteOptions unlogged = new WriteOptions().setDisableWAL(true);
  private final Options options =
      new Options()
          .setCreateIfMissing(true)
          .setWriteBufferSize(CACHE_BYTES)
          .setMaxOpenFiles(256)
          .setCompressionType(CompressionType.LZ4_COMPRESSION)
          .setInfoLogLevel(InfoLogLevel.WARN_LEVEL)
          .setKeepLogFileNum(2)
          .setTableFormatConfig(
              new BlockBasedTableConfig()
                  .setBlockCache(cache)
                  .setCacheIndexAndFilterBlocks(true)
                  .setFilterPolicy(filter));
  private final QueueOrder order = new QueueOrder();
  private final long retentionMillis;
  private final InstantSource clock;
  private final RocksDB db;
  private boolean closed;

  ResultIndex(Path directory, String topicId, Duration retention, InstantSource clock)
      throws IOException {
    this.retentionMillis = retention.toMillis();
    this.clock = clock;
    String identity = topicId + " " + retention + " " + ID_MEMORY + " " + Result.getClassSchema();
    try {
      this.db = open(directory.toString(), identity.getBytes(UTF_8));
    } catch (RocksDBException e) {
      throw new IOException(directory + ": cannot open the index of results: " + e.getMessage(), e);
    }
    scan(
        QUEUED,
        (key, value) -> {
          ByteBuffer queued = ByteBuffer.wrap(value);
          order.add(
              appOf(key), queued.get() == 0 ? Priority.NORMAL : Priority.LOW, queued.getLong());
          return true;
        });
  }

  private RocksDB open(String directory, byte[] identity) throws RocksDBException {
    RocksDB found = null;
    try {
      found = RocksDB.open(options, directory);
      if (Arrays.equals(found.get(new byte[] {IDENTITY}), identity)) {
        return found;
      }
    } catch (RocksDBException damaged) {
      // Built again below, which reports a fault of the disk itself.
    }
    if (found != null) {
      found.close();
    }
    RocksDB.destroyDB(directory, options);
    RocksDB fresh = RocksDB.open(options, directory);
    fresh.put(unlogged, new byte[] {IDENTITY}, identity);
    return fresh;
  }

  /** Where to go on reading, by partition. */
  synchronized Map<Integer, Long> positions() {
    Map<Integer, Long> positions = new HashMap<>();
    scan(
        POSITION,
        (key, value) -> {
          positions.put(ByteBuffer.wrap(key).getInt(1), ByteBuffer.wrap(value).getLong());
          return true;
        });
    return positions;
  }

  synchronized void savePosition(int partition, long next) {
    byte[] key = ByteBuffer.allocate(5).put(POSITION).putInt(partition).array();
    write(batch -> batch.put(key, ByteBuffer.allocate(8).putLong(next).array()));
  }

  synchronized Optional<Result> get(RequestKey key) {
    return Optional.ofNullable(stored(name(key))).filter(result -> !isExpired(result));
  }

  /** Whether a request is past its retention, but the engine may still ignore its id. */
  synchronized boolean isSpent(RequestKey key) {
    Result result = stored(name(key));
    return result != null
        && isExpired(result)
        && !Statuses.isRefusal(result)
        && result.getTime() >= clock.millis() - ID_MEMORY.toMillis();
  }

  /** Stores a record, unless a later one is known. */
  synchronized boolean put(Result result) {
    byte[] name = name(RequestKey.of(result));
    Result known = stored(name);
    if (!Statuses.supersedes(result, known)) {
      return false;
    }
    write(
        batch -> {
          if (known != null) {
            unlist(known, name, batch);
          }
          batch.put(key(RECORD, name), CODEC.encode(result));
          if (result.getStatus() == RequestStatus.QUEUED) {
            byte low = (byte) (result.getPriority() == Priority.LOW ? 1 : 0);
            long offset = result.getSubmittedOffset();
            batch.put(key(QUEUED, name), ByteBuffer.allocate(9).put(low).putLong(offset).array());
            order.add(result.getApp(), result.getPriority(), offset);
          } else if (Derived.isFinal(result)) {
            batch.put(timeKey(ENDED, result, name), name);
          }
        });
    return true;
  }

  int queuePosition(Result result) {
    return order.ahead(result.getApp(), result.getPriority(), result.getSubmittedOffset());
  }

  /** Empties up to {@code most} requests that ended before the retention; returns how many. */
  synchronized int expire(int most) {
    return takeOlder(ENDED, retentionMillis, most, this::empty);
  }

  /** Removes up to {@code most} emptied requests whose ids are free again; returns how many. */
  synchronized int forget(int most) {
    return takeOlder(
        EMPTIED, ID_MEMORY.toMillis(), most, (batch, name) -> batch.delete(key(RECORD, name)));
  }

  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      db.close();
      options.close();
      unlogged.close();
      filter.close();
      cache.close();
    }
  }

  private interface Step {
    void addTo(WriteBatch batch, byte[] name) throws RocksDBException;
  }

  /** Takes the oldest requests off a list that is ordered by time, and does a step for each. */
  private int takeOlder(byte list, long ageMillis, int most, Step step) {
    long oldest = clock.millis() - ageMillis;
    int[] taken = {0};
    scan(
        list,
        (key, name) -> {
          if (taken[0] == most || ByteBuffer.wrap(key).getLong(1) >= oldest) {
            return false;
          }
          write(
              batch -> {
                batch.delete(key);
                step.addTo(batch, name);
              });
          taken[0]++;
          return true;
        });
    return taken[0];
  }

  private void empty(WriteBatch batch, byte[] name) throws RocksDBException {
    Result result = Objects.requireNonNull(stored(name));
    result.setResponse(null);
    result.setFailure(null);
    result.setWebhook(null);
    batch.put(key(RECORD, name), CODEC.encode(result));
    batch.put(timeKey(EMPTIED, result, name), name);
  }

  private void unlist(Result known, byte[] name, WriteBatch batch) throws RocksDBException {
    if (known.getStatus() == RequestStatus.QUEUED) {
      batch.delete(key(QUEUED, name));
      order.remove(known.getApp(), known.getPriority(), known.getSubmittedOffset());
    } else if (Derived.isFinal(known)) {
      batch.delete(timeKey(ENDED, known, name));
      batch.delete(timeKey(EMPTIED, known, name));
    }
  }

  private boolean isExpired(Result result) {
    return Derived.isFinal(result) && result.getTime() < clock.millis() - retentionMillis;
  }

  private @Nullable Result stored(byte[] name) {
    try {
      byte[] value = db().get(key(RECORD, name));
      return value == null ? null : CODEC.decode(value, 0, value.length);
    } catch (RocksDBException | BadRecordException e) {
      throw failed(e);
    }
  }

  private interface Changes {
    void addTo(WriteBatch batch) throws RocksDBException;
  }

  private void write(Changes changes) {
    try (WriteBatch batch = new WriteBatch()) {
      changes.addTo(batch);
      db().write(unlogged, batch);
    } catch (RocksDBException e) {
      throw failed(e);
    }
  }

  /** Visits the entries of one kind in order, while the visitor says to go on. */
  private void scan(byte kind, BiPredicate<byte[], byte[]> visitor) {
    try (RocksIterator entries = db().newIterator()) {
      entries.seek(new byte[] {kind});
      while (entries.isValid()
          && entries.key()[0] == kind
          && visitor.test(entries.key(), entries.value())) {
        entries.next();
      }
    }
  }

  /** A call into a closed database would crash the JVM. */
  private RocksDB db() {
    if (closed) {
      throw new IllegalStateException("the index of results is closed");
    }
    return db;
  }

  private static byte[] name(RequestKey key) {
    return (key.app() + "/" + key.id()).getBytes(UTF_8);
  }

  private static String appOf(byte[] key) {
    String name = new String(key, 1, key.length - 1, UTF_8);
    return name.substring(0, name.indexOf('/'));
  }

  private static byte[] key(byte kind, byte[] name) {
    return ByteBuffer.allocate(1 + name.length).put(kind).put(name).array();
  }

  private static byte[] timeKey(byte kind, Result result, byte[] name) {
    long time = Math.max(0, result.getTime());
    return ByteBuffer.allocate(9 + name.length).put(kind).putLong(time).put(name).array();
  }

  private static UncheckedIOException failed(Exception cause) {
    return new UncheckedIOException(
        "the index of results failed: " + cause.getMessage(), new IOException(cause));
  }
}
