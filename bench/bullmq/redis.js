import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const HOST = '127.0.0.1';

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts a Redis with its append-only file on. It ends, and its data goes, with this process. */
export async function startRedis() {
  const port = await freePort();
  const dir = mkdtempSync(join(tmpdir(), 'stoker-bullmq-'));
  const settings = { bind: HOST, port, dir, save: '', appendonly: 'yes', appendfsync: 'everysec' };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const redis = spawn('redis-server', flags, { stdio: ['ignore', 'pipe', 'inherit'] });
  process.on('exit', () => {
    redis.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  let log = '';
  await new Promise((resolve, reject) => {
    redis.on('error', () => reject(new Error('cannot run redis-server; install Redis')));
    redis.on('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
    redis.stdout.on('data', (text) => (log += text).includes('Ready to accept') && resolve());
  });
  return { host: HOST, port };
}
