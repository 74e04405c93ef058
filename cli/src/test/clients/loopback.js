// Imported first by every test: whatever a client's defaults, it can connect to nothing but loopback.
import net from "node:net";

for (const name of Object.keys(process.env)) {
  if (/proxy|^FAL_|^OPENAI_/i.test(name)) delete process.env[name];
}

const connect = net.Socket.prototype.connect;
net.Socket.prototype.connect = function (...args) {
  const [options] = Array.isArray(args[0]) ? args[0] : args;
  if (options?.host !== "127.0.0.1") {
    throw new Error(`the tests may connect only to 127.0.0.1, not ${options?.host}`);
  }
  return connect.apply(this, args);
};

const fetchAnything = globalThis.fetch;
globalThis.fetch = (resource, options) => {
  const { hostname } = new URL(resource.url ?? resource);
  return hostname === "127.0.0.1"
    ? fetchAnything(resource, options)
    : Promise.reject(new Error(`the tests may call only 127.0.0.1, not ${hostname}`));
};

const [gatewayPort, kafkaPort, journalDirectory, apiKey] = process.argv.slice(2);
export const gateway = `http://127.0.0.1:${Number(gatewayPort)}`;
export const broker = `127.0.0.1:${Number(kafkaPort)}`;
export const journal = journalDirectory;
export const key = apiKey;
