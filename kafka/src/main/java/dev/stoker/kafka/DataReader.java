package dev.stoker.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stoker.avro.Chunk;
import dev.stoker.avro.DataRange;
import dev.stoker.schemas.BadRecordException;
import dev.stoker.schemas.RegistryUnavailableException;
import dev.stoker.schemas.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetOutOfRangeException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Header;
import org.jspecify.annotations.Nullable;

/**
 * Reads any number of bodies and live streams from the data topic with one consumer and one thread,
 * which start on first use. It fetches only the partitions that someone is reading. Handlers run on
 * that thread and must not block: they {@linkplain Subscription#pause pause} instead.
 */
public final class DataReader implements AutoCloseable {
  /** A new subscription waits for the fetch in flight, so fetches are short. */
  private static final Duration FETCH_WAIT = Duration.ofMillis(20);

  private static final Duration METADATA_WAIT = Duration.ofSeconds(2);
  private static final Duration RETRY = Duration.ofMillis(500);

  private final Cluster cluster;
  private final BlockingQueue<Runnable> changes = new LinkedBlockingQueue<>();
  private @Nullable Thread thread;
  private volatile boolean closed;

  // Only the reader's thread uses these.
  private final Map<Integer, Cursor> cursors = new HashMap<>();
  private @Nullable Consumer<byte[], byte[]> consumer;
  private int partitions;

  /** One partition: the offset up to which it has been handed out, and its readers by request. */
  private static final class Cursor {
    final Map<String, List<Subscription>> readers = new HashMap<>();
    long offset = -1;

    void removeIf(Predicate<Subscription> test) {
      readers.values().removeIf(some -> some.removeIf(test) && some.isEmpty());
    }

    List<Subscription> all() {
      return readers.values().stream().flatMap(List::stream).toList();
    }
  }

  public DataReader(Cluster cluster) {
    this.cluster = cluster;
  }

  /** Passes a stream's chunks to the handler, once each and in order, END or ABORT included. */
  @SuppressWarnings("FutureReturnValueIgnored") // The clean-up cannot fail.
  public synchronized Subscription subscribe(
      StreamId id, DataRange range, java.util.function.Consumer<Chunk> handler) {
    var subscription =
        new Subscription(id, range, handler, resumed -> changes.add(() -> add(resumed)));
    if (closed || range.getPartition() < 0 || range.getFirstOffset() < 0) {
      subscription.fail(closed ? "cannot be read during shutdown" : "has an invalid range");
      return subscription;
    }
    // An empty change makes the thread drop whatever has ended.
    subscription.done().whenComplete((done, error) -> changes.add(() -> {}));
    changes.add(() -> add(subscription));
    if (thread == null) {
      thread = new Thread(this::run, "data-reader");
      thread.setDaemon(true);
      thread.start();
    }
    return subscription;
  }

  private void add(Subscription subscription) {
    if (!closed && subscription.range.getPartition() >= partitionCount()) {
      subscription.fail("has an invalid range");
      return;
    }
    List<Subscription> readers =
        cursors
            .computeIfAbsent(subscription.range.getPartition(), partition -> new Cursor())
            .readers
            .computeIfAbsent(subscription.id.requestId(), request -> new ArrayList<>());
    if (!readers.contains(subscription)) {
      readers.add(subscription);
    }
  }

  /** Asks Kafka once. While it cannot tell, any partition may exist. */
  private int partitionCount() {
    try {
      if (partitions == 0) {
        partitions = consumer().partitionsFor(cluster.name(Topic.DATA), METADATA_WAIT).size();
      }
      return partitions;
    } catch (KafkaException | ClusterException unknown) {
      return Integer.MAX_VALUE;
    }
  }

  private void run() {
    try {
      while (!closed) {
        step(cursors.isEmpty() ? changes.take() : changes.poll());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      changes.forEach(Runnable::run);
      failAll("cannot be read during shutdown");
    }
  }

  private void step(@Nullable Runnable change) {
    try {
      if (change != null) {
        applyChanges(change);
        reposition();
      }
      if (!cursors.isEmpty()) {
        fetch();
      }
    } catch (OffsetOutOfRangeException e) {
      e.offsetOutOfRangePartitions().forEach(this::expire);
    } catch (KafkaException | ClusterException e) {
      failAll("cannot be read: " + e.getMessage());
    }
  }

  private Consumer<byte[], byte[]> consumer() {
    if (consumer == null) {
      consumer =
          cluster.consumer(
              "data-reader",
              Map.of(
                  "auto.offset.reset",
                  "none",
                  "fetch.max.wait.ms",
                  String.valueOf(FETCH_WAIT.toMillis()),
                  "fetch.max.bytes",
                  String.valueOf(4 << 20)));
    }
    return consumer;
  }

  private void applyChanges(Runnable first) {
    // Those already reading have seen all before the cursor, and need not go back with a newcomer.
    cursors
        .values()
        .forEach(
            cursor ->
                cursor
                    .all()
                    .forEach(
                        reader -> reader.nextOffset = Math.max(reader.nextOffset, cursor.offset)));
    for (Runnable change = first; change != null; change = changes.poll()) {
      change.run();
    }
  }

  /** Puts each partition's cursor where its hindmost reader is. */
  private void reposition() {
    cursors.values().forEach(cursor -> cursor.removeIf(reader -> reader.done().isDone()));
    cursors.values().removeIf(cursor -> cursor.readers.isEmpty());
    consumer().assign(cursors.keySet().stream().map(this::partition).toList());
    cursors.forEach(
        (number, cursor) -> {
          long hindmost =
              cursor.all().stream().mapToLong(reader -> reader.nextOffset).min().orElseThrow();
          if (hindmost != cursor.offset) {
            cursor.offset = hindmost;
            consumer().seek(partition(number), hindmost);
          }
        });
  }

  private void fetch() {
    ConsumerRecords<byte[], byte[]> records = consumer().poll(FETCH_WAIT);
    cursors.forEach(
        (number, cursor) -> {
          long before = cursor.offset;
          try {
            for (ConsumerRecord<byte[], byte[]> record : records.records(partition(number))) {
              deliver(record, cursor);
              cursor.offset = record.offset() + 1;
            }
          } catch (RegistryUnavailableException e) {
            consumer().seek(partition(number), cursor.offset);
            LockSupport.parkNanos(RETRY.toNanos());
          }
          if (cursor.offset != before) {
            failOverrun(cursor);
          }
        });
  }

  private void deliver(ConsumerRecord<byte[], byte[]> record, Cursor cursor) {
    String request = record.key() == null ? "" : new String(record.key(), UTF_8);
    List<Subscription> readers = cursor.readers.get(request);
    if (readers == null) {
      return;
    }
    Header header = record.headers().lastHeader(ChunkStream.WRITER_HEADER);
    byte[] writer = header == null ? null : header.value();
    for (Subscription reader : List.copyOf(readers)) {
      Chunk chunk;
      try {
        // Each reader gets a buffer of its own.
        chunk = cluster.format(Topic.DATA).decode(record.value());
      } catch (BadRecordException garbage) {
        return;
      }
      if (reader.id.equals(StreamId.of(chunk)) && !reader.offer(chunk, record.offset(), writer)) {
        readers.remove(reader);
        changes.add(() -> {});
      }
    }
    if (readers.isEmpty()) {
      cursor.readers.remove(request);
    }
  }

  private static void failOverrun(Cursor cursor) {
    for (List<Subscription> readers : cursor.readers.values()) {
      for (Subscription reader : readers) {
        long last = reader.range.getLastOffset();
        if (last >= 0 && cursor.offset > last) {
          reader.fail("is missing a part");
        }
      }
    }
  }

  private void expire(TopicPartition partition, long offset) {
    Cursor cursor = cursors.get(partition.partition());
    if (cursor != null) {
      cursor.all().stream()
          .filter(reader -> reader.nextOffset <= offset)
          .forEach(reader -> reader.fail("is no longer retained"));
    }
  }

  private void failAll(String problem) {
    cursors.values().forEach(cursor -> cursor.all().forEach(reader -> reader.fail(problem)));
    cursors.clear();
    if (consumer != null) {
      consumer.close(CloseOptions.timeout(Duration.ZERO));
      consumer = null;
    }
  }

  private TopicPartition partition(int number) {
    return new TopicPartition(cluster.name(Topic.DATA), number);
  }

  @Override
  public void close() {
    Thread running;
    synchronized (this) {
      closed = true;
      running = thread;
    }
    changes.add(() -> {});
    if (running != null) {
      Threads.awaitEnd(running);
    }
  }
}
