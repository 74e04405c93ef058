package dev.stoker.cli.dev;

import dev.stoker.kafka.Cluster;

/** Where the roles of one process can be reached: their Kafka, and the gateway's URL. */
public record Dev(Cluster cluster, String url) {}
