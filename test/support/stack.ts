// The compose stack without containers: real nginx, Redis and Prometheus on loopback, from the files
// in docker/ with only their addresses swapped, and two replicas of the built service.
import { once } from 'node:events';
import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { parse } from 'yaml';
import { launch, ROOT } from './commands.ts';

export const compose = parse(readFileSync(`${ROOT}/docker-compose.yml`, 'utf8'));

async function freePorts(names) {
  const servers = names.map(() => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = Object.fromEntries(names.map((name, i) => [name, servers[i].address().port]));
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy() && true)).on('error', () =>
      resolve(false),
    );
  });

export async function createStack() {
  const ports = await freePorts(['echofix-1', 'echofix-2', 'nginx', 'redis', 'prometheus']);
  const folder = mkdtempSync(join(tmpdir(), 'echofix-stack-'));
  // nginx's workers are not root.
  chmodSync(folder, 0o755);
  cpSync(`${ROOT}/docker`, folder, { recursive: true });
  const swap = (text) =>
    text
      .replace(/(echofix-\d|redis):(8080|6379)/g, (_, name) => `127.0.0.1:${ports[name]}`)
      .replace('listen 8080', `listen 127.0.0.1:${ports.nginx}`)
      .replace('bind 0.0.0.0\nport 6379', `bind 127.0.0.1\nport ${ports.redis}`)
      .replaceAll('/tmp/nginx', `${folder}/nginx`);
  const config = (path) => {
    writeFileSync(join(folder, path), swap(readFileSync(join(folder, path), 'utf8')));
    return join(folder, path);
  };
  const commands = {
    nginx: ['nginx', '-e', 'stderr', '-c', config('nginx/nginx.conf'), '-g', 'daemon off;'],
    redis: ['redis-server', config('redis/redis.conf')],
    prometheus: [
      'prometheus',
      `--config.file=${config('prometheus/prometheus.yml')}`,
      `--storage.tsdb.path=${folder}/data`,
      `--web.listen-address=127.0.0.1:${ports.prometheus}`,
    ],
  };
  const running = new Map();

  async function start(name) {
    const settings = Object.entries(compose.services[name].environment ?? {}).map(([key, value]) => [
      key,
      swap(value).replace(/\$\{\w+:-(.*)\}/, '$1'),
    ]);
    const env = {
      ...Object.fromEntries(settings),
      PORT: String(ports[name]),
      LOG_LEVEL: 'warn',
      PATH: `${process.env.PATH}:/usr/sbin`,
    };
    const started = launch(commands[name] ?? [process.execPath, 'dist/cli/main.js', 'serve'], { env });
    running.set(name, started);
    await vi.waitUntil(
      async () => started.child.exitCode !== null || (await isListening(ports[name])),
      30_000,
    );
    if (started.child.exitCode !== null) throw new Error(`${name} did not start: ${started.output.stderr}`);
  }

  function stop(name, signal = 'SIGTERM') {
    const { child, exited } = running.get(name);
    running.delete(name);
    child.kill(signal);
    return exited;
  }

  return {
    start,
    stop,
    urlOf: (name) => `http://127.0.0.1:${ports[name]}`,
    async close() {
      await Promise.all([...running.keys()].map((name) => stop(name)));
      rmSync(folder, { recursive: true });
    },
  };
}
