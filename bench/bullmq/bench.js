// BullMQ under the load of `stoker bench throughput`.
//   node bench.js [--quick] [--beside PATH_TO_STOKER]
// With --beside it runs Stoker's benchmark first, and adds the ratios.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Queue, QueueEvents, Worker } from 'bullmq';
import { startRedis } from './redis.js';

const WORKERS = 2;
const SLOTS = 500;
const OPEN_JOBS = 2000;
// Jobs are added in bulk, as Kafka's producer batches them.
const BULK = 200;
const LIGHT_PER_SECOND = 200;
const LIMIT_MILLIS = 300_000;
const BODY = { prompt: 'a kiln at dusk, oil on canvas', steps: 20, seed: 7 };

function fail(error) {
  console.error(`bench: ${error.message}`);
  process.exit(1);
}

/** Submits jobs and hears of their completion, as a caller on another machine would. */
class Caller {
  #open = new Map();
  #count = 0;
  #wake = () => {};
  #millis = [];

  constructor(queue, events) {
    this.queue = queue;
    events.on('failed', ({ failedReason }) => fail(new Error(`a job failed: ${failedReason}`)));
    events.on('completed', ({ jobId }) => {
      this.#millis.push(performance.now() - this.#open.get(jobId));
      this.#open.delete(jobId);
      this.#wake();
    });
  }

  #job() {
    const jobId = `job-${this.#count++}`;
    this.#open.set(jobId, performance.now());
    return { name: 'job', data: BODY, opts: { jobId, removeOnComplete: true } };
  }

  async #untilOpen(most) {
    while (this.#open.size > most) await new Promise((wake) => (this.#wake = wake));
  }

  /** Keeps the queue full for a time, and gives the rate of completions, to the last. */
  async saturate(seconds) {
    const [begin, before] = [performance.now(), this.#count];
    while (performance.now() - begin < seconds * 1000) {
      await this.#untilOpen(OPEN_JOBS - BULK);
      await this.queue.addBulk(Array.from({ length: BULK }, () => this.#job()));
    }
    await this.#untilOpen(0);
    return ((this.#count - before) * 1000) / (performance.now() - begin);
  }

  /**
   * Open-loop load; gives the sorted round trips. Node's timers are up to a millisecond late, so
   * each is timed from when it was sent and not from when it was due, which favours BullMQ.
   */
  async trickle(seconds) {
    this.#millis = [];
    const begin = performance.now();
    for (let i = 1; i <= seconds * LIGHT_PER_SECOND; i++) {
      const wait = begin + (i * 1000) / LIGHT_PER_SECOND - performance.now();
      if (wait > 0) await sleep(wait);
      const { name, data, opts } = this.#job();
      this.queue.add(name, data, opts).catch(fail);
    }
    await this.#untilOpen(0);
    return this.#millis.sort((a, b) => a - b);
  }
}

const rounded = (value) => Number(value.toPrecision(4));

async function measureBullmq(quick) {
  const connection = await startRedis();
  setTimeout(() => fail(new Error('some jobs never completed')), LIMIT_MILLIS);
  // The stream must be long enough that no completion is trimmed before the caller reads it.
  const queue = new Queue('bench', { connection, streams: { events: { maxLen: 20 * OPEN_JOBS } } });
  const events = new QueueEvents('bench', { connection, lastEventId: '0' });
  const workers = Array.from(
    { length: WORKERS },
    () => new Worker('bench', async (job) => job.data, { connection, concurrency: SLOTS }),
  );
  const parts = [queue, events, ...workers];
  parts.forEach((part) => part.on('error', fail));
  await Promise.all(parts.map((part) => part.waitUntilReady()));

  const caller = new Caller(queue, events);
  await caller.saturate(quick ? 3 : 5);
  const rate = await caller.saturate(quick ? 5 : 15);
  await caller.trickle(quick ? 2 : 3);
  const millis = await caller.trickle(quick ? 3 : 10);
  const at = (share) => rounded(millis[Math.ceil(share * millis.length) - 1]);
  return {
    completed_per_second: Math.round(rate),
    round_trip_p50_ms: at(0.5),
    round_trip_p99_ms: at(0.99),
  };
}

function measureStoker(command, quick) {
  const args = ['bench', 'throughput', '--json', ...(quick ? ['--quick'] : [])];
  return JSON.parse(execFileSync(command, args, { stdio: ['ignore', 'pipe', 'inherit'] }));
}

try {
  const options = { quick: { type: 'boolean' }, beside: { type: 'string' } };
  const { quick, beside } = parseArgs({ options }).values;
  const stoker = beside && measureStoker(beside, quick);
  const bullmq = await measureBullmq(quick);
  const ratios =
    stoker &&
    Object.fromEntries(Object.keys(bullmq).map((key) => [key, rounded(stoker[key] / bullmq[key])]));
  console.log(JSON.stringify({ stoker, bullmq, ratios }));
  process.exit(0);
} catch (error) {
  fail(error);
}
