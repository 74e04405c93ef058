import { gateway, key } from "./loopback.js";
import { open } from "./gates.js";
import assert from "node:assert/strict";
import { File } from "node:buffer";
import { test } from "node:test";
import OpenAI, { toFile } from "openai";

globalThis.File ??= File; // Global only from Node 20 on.
const client = new OpenAI({ apiKey: key, baseURL: `${gateway}/v1`, maxRetries: 0 });
const messages = [{ role: "user", content: "hello" }];

test("a plain completion", async () => {
  const answer = await client.chat.completions.create({ model: "echo", messages });
  assert.equal(answer.choices[0].message.content, "t1 t2 t3 t4 t5 ");
});

test("a stream's tokens arrive before the server has finished", async () => {
  const stream = await client.chat.completions.create(
    { model: "echo", messages, stream: true },
    { headers: { "x-test": "gate=openai-stream" } },
  );
  let text = "";
  for await (const chunk of stream) {
    text += chunk.choices[0].delta.content;
    if (text.includes("t5")) open("openai-stream");
  }
  assert.equal(text, "t1 t2 t3 t4 t5 ");
});

test("a deployment at zero answers 503, and the client's own retries get through", async () => {
  const refusals = [];
  const fireworks = new OpenAI({
    apiKey: key,
    baseURL: `${gateway}/inference/v1`,
    maxRetries: 20,
    async fetch(url, options) {
      const response = await fetch(url, options);
      if (response.status === 503) {
        refusals.push({ after: response.headers.get("retry-after"), ...(await response.clone().json()) });
      }
      return response;
    },
  });
  const answer = await fireworks.completions.create({ model: "accounts/me/deployments/llm", prompt: "hi" });
  assert.equal(answer.usage.completion_tokens, 5);
  assert.equal(refusals[0].error.code, "DEPLOYMENT_SCALING_UP");
  assert.equal(refusals[0].error.type, "error");
  assert.ok(Number(refusals[0].after) >= 1);
});

test("an upload names its app in a form field after the file", async () => {
  const file = await toFile(Buffer.alloc(700_000, "x"), "speech.wav");
  const response = await client.audio.transcriptions.create({ file, model: "echo" }).asResponse();
  assert.equal(response.headers.get("x-echo-target"), "/v1/audio/transcriptions");
  assert.equal((await response.formData()).get("file").size, 700_000);
});

test("models are the apps", async () => {
  assert.ok((await client.models.list()).data.some((model) => model.id === "echo"));
  assert.equal((await client.models.retrieve("echo")).id, "echo");
  await assert.rejects(client.chat.completions.create({ model: "absent", messages }), {
    status: 404,
    code: "model_not_found",
  });
});
