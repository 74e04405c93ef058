package dev.stoker.streams;

import dev.stoker.schemas.Topic;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.util.concurrent.atomic.AtomicInteger;

/** What a controller counts. */
final class Meters {
  final Counter events;
  final Counter engineFailures;
  final Counter intakeRequests;
  final Counter restarts;
  final Timer eventDelay;
  final AtomicInteger partitions = new AtomicInteger();
  private final MeterRegistry registry;

  Meters(MeterRegistry registry) {
    this.registry = registry;
    events = counter("events", "Events applied");
    engineFailures =
        counter("engine.failures", "Events, views and snapshots on which the engine threw");
    intakeRequests =
        counter("intake.requests", "Records of the requests topic appended to the log");
    restarts = counter("thread.restarts", "Processing threads replaced after an error");
    eventDelay =
        Timer.builder("stoker.controller.event.delay")
            .description("Time from an event's append until it is applied, sampled at each commit")
            .register(registry);
    Gauge.builder("stoker.controller.partitions", partitions, AtomicInteger::get)
        .description("Partitions of the log for which this controller is active")
        .register(registry);
    deadLetters(Topic.EVENTS).increment(0);
    deadLetters(Topic.REQUESTS).increment(0);
  }

  Counter deadLetters(Topic<?> from) {
    return Counter.builder("stoker.controller.dead.letters")
        .description("Records that could not be used")
        .tag("topic", from.toString())
        .register(registry);
  }

  private Counter counter(String name, String description) {
    return Counter.builder("stoker.controller." + name).description(description).register(registry);
  }
}
