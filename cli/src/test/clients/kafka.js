import { broker, gateway } from "./loopback.js";
import assert from "node:assert/strict";
import { after, test } from "node:test";
import registries from "@confluentinc/schemaregistry";
import kafkajs from "kafkajs";

const { AvroDeserializer, AvroSerializer, SchemaRegistryClient, SerdeType } = registries;
const registry = new SchemaRegistryClient({ baseURLs: [gateway] });
const deserializer = new AvroDeserializer(registry, SerdeType.VALUE, {});
const kafka = new kafkajs.Kafka({ brokers: [broker], logLevel: kafkajs.logLevel.NOTHING });
const connected = [];
after(() => Promise.all(connected.map((client) => client.disconnect())));

async function firstOn(topic, matches) {
  const consumer = kafka.consumer({ groupId: `test-${topic}`, maxWaitTimeInMs: 100 });
  connected.push(consumer);
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  return new Promise((resolve, reject) => {
    async function eachMessage({ message }) {
      const value = await deserializer.deserialize(topic, message.value).catch(reject);
      if (value && matches(value, String(message.key))) resolve(value);
    }
    consumer.run({ eachMessage }).catch(reject);
  });
}

test("an Avro request from kafkajs completes, and its result decodes", async () => {
  const topic = "stoker.requests";
  const serializer = new AvroSerializer(registry, SerdeType.VALUE, { useLatestVersion: true });
  const value = await serializer.serialize(topic, { app: "echo", id: "from-node", body: Buffer.from("hello") });
  const producer = kafka.producer();
  connected.push(producer);
  await producer.connect();
  await producer.send({ topic, messages: [{ key: "any key", value }] });

  const result = await firstOn("stoker.results", (r, key) => key === "from-node" && r.status === "COMPLETED");
  assert.equal(result.response.status, 200);
  assert.equal(String(result.response.body), "hello");
});

test("a decision decodes", async () => {
  const decision = await firstOn("stoker.decisions", (d) => d.app === "echo");
  assert.deepEqual([decision.from, decision.to, decision.rule], [0, 1, "MINIMUM"]);
});

test("the registry knows its own schemas and takes no others", async () => {
  const subject = "stoker.requests-value";
  assert.ok((await registry.getAllSubjects()).includes(subject));
  const { id, schema } = await registry.getLatestSchemaMetadata(subject);
  assert.equal(await registry.getId(subject, { schema }), id);
  assert.equal(await registry.register(subject, { schema }), id);
  await assert.rejects(registry.register(subject, { schema: '"string"' }), { status: 409 });
  await assert.rejects(registry.getLatestSchemaMetadata("absent"), { status: 404, errorCode: 40401 });
});
