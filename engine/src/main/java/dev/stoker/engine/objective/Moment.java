package dev.stoker.engine.objective;

/**
 * A time, with what is known then.
 *
 * @param time epoch milliseconds
 * @param age seconds since the app's first request
 */
record Moment(long time, double age, Timing timing) {}
