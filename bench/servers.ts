// Servers for a benchmark, on loopback. Their logs are written as in production, to a file.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const MOST_START_MS = 60_000;
const POLL_MS = 100;

export const headers = { 'content-type': 'application/json' };

export async function post(url, body) {
  const response = await fetch(url, { method: 'POST', headers, body });
  if (!response.ok) throw new Error(`${url} answered ${response.status}.`);
  return response.text();
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Runs Node with these arguments until this process exits. The server must listen on PORT, and have `/metrics`. */
export async function startServer(args, env = {}) {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'echofix-bench-'));
  const child = spawn(process.execPath, args, {
    env: { LOG_LEVEL: 'info', ...process.env, ...env, HOST: '127.0.0.1', PORT: String(port) },
    stdio: ['ignore', openSync(join(folder, 'log'), 'w'), 'inherit'],
  });
  child.unref();
  process.once('exit', () => {
    child.kill();
    rmSync(folder, { recursive: true, force: true });
  });
  const url = `http://127.0.0.1:${port}`;
  /** Of all its threads. */
  const cpuSeconds = async () =>
    Number(/^process_cpu_seconds_total (.*)/m.exec(await (await fetch(`${url}/metrics`)).text())[1]);
  for (let waitedMs = 0; waitedMs < MOST_START_MS && child.exitCode === null; waitedMs += POLL_MS) {
    if (await cpuSeconds().catch(() => false)) return { url, cpuSeconds };
    await sleep(POLL_MS);
  }
  throw new Error(`${args.join(' ')} did not start.`);
}
