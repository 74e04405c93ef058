import { gateway, key } from "./loopback.js";
import { open } from "./gates.js";
import assert from "node:assert/strict";
import { test } from "node:test";
import { createFalClient } from "@fal-ai/client";

const proxyUrl = { url: `${gateway}/fal`, when: "always" };
const fal = createFalClient({ credentials: key, proxyUrl });
const single = "anyone/single";

test("subscribe polls until the result", async () => {
  const seen = [];
  const result = await fal.subscribe("anyone/echo", {
    input: { prompt: "a cat 🐈", test: "gate=fal-poll" },
    logs: true,
    pollInterval: 50,
    onQueueUpdate(update) {
      seen.push(update.status);
      if (update.status === "IN_PROGRESS") open("fal-poll");
    },
  });
  assert.equal(result.data.prompt, "a cat 🐈");
  assert.match(result.requestId, /^[0-9a-f-]{36}$/);
  assert.deepEqual([...new Set(seen)].slice(-2), ["IN_PROGRESS", "COMPLETED"]);
});

test("run calls the endpoint's path directly", async () => {
  const { data, requestId } = await fal.run("anyone/echo/headers", { input: {} });
  assert.equal(data["x-fal-request-id"], requestId);
  assert.equal(data.authorization, undefined);
});

test("an app's own error is the caller's", async () => {
  const input = { detail: "no such size", test: "status=422" };
  await assert.rejects(fal.subscribe("anyone/echo", { input }), { name: "ValidationError", body: input });
});

test("stream yields output as the server writes it", async () => {
  const stream = await fal.stream("anyone/echo", { input: { test: "chunks=2&gate=fal-stream" } });
  let text = "";
  for await (const bytes of stream) {
    text += Buffer.from(bytes);
    open("fal-stream");
  }
  assert.equal(text, "chunk 1\nchunk 2\n");
});

test("the queue: positions, priority, cancel, start deadline and the status stream", async () => {
  const submit = (options) => fal.queue.submit(single, { input: {}, ...options });
  const status = ({ request_id }) => fal.queue.status(single, { requestId: request_id });
  await submit({ input: { test: "gate=fal-queue" }, hint: "model-a" });
  const low = await submit({ priority: "low" });
  const first = await submit();
  const second = await submit({ input: { n: 2 } });
  assert.deepEqual([low, first, second].map((s) => s.queue_position), [0, 0, 1]);
  assert.equal((await status(low)).queue_position, 2);

  const updates = [];
  const stream = await fal.queue.streamStatus(single, { requestId: second.request_id });
  for await (const update of stream) {
    updates.push([update.status, update.queue_position]);
    if (update.queue_position === 1) {
      await fal.queue.cancel(single, { requestId: first.request_id });
    } else if (update.queue_position === 0) {
      await assert.rejects(fal.subscribe(single, { input: {}, startTimeout: 1.5 }), (error) => {
        return error.isUserTimeout && error.body.error_type === "start_deadline";
      });
      open("fal-queue");
    }
  }
  assert.deepEqual(updates.slice(0, 2), [["IN_QUEUE", 1], ["IN_QUEUE", 0]]);
  assert.equal(updates.at(-1)[0], "COMPLETED");
  assert.equal(typeof (await stream.done()).metrics.inference_time, "number");
  assert.deepEqual((await fal.queue.result(single, { requestId: second.request_id })).data, { n: 2 });
  assert.equal((await status(first)).error_type, "cancelled");
  await assert.rejects(fal.queue.cancel(single, { requestId: second.request_id }), {
    status: 400,
    body: { status: "ALREADY_COMPLETED" },
  });
  await assert.rejects(fal.queue.cancel(single, { requestId: "never-seen" }), {
    status: 404,
    body: { status: "NOT_FOUND" },
  });
  await fal.queue.subscribeToStatus(single, { requestId: low.request_id, mode: "streaming" });
});

test("a wrong key and an unknown app are errors in fal's shape", async () => {
  const stranger = createFalClient({ credentials: "not-a-key", proxyUrl });
  await assert.rejects(stranger.run("anyone/echo", { input: {} }), { status: 401 });
  await assert.rejects(fal.run("anyone/absent", { input: {} }), (e) => e.body.error_type === "unknown_app");
});
