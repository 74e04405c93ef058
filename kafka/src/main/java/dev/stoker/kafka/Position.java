package dev.stoker.kafka;

/** Where a record lies in its topic, and its time in epoch milliseconds. */
public record Position(int partition, long offset, long timestamp) {}
