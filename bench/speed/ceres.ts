// Builds and runs the peer, `ceres_peer.cc`.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FLAGS = ['-O3', '-march=native', '-DNDEBUG', '-std=c++17', '-I/usr/include/eigen3'];
const MEASURE_MS = 150;

/** The program's path, or undefined if it cannot be built here. */
export function buildPeer() {
  const folder = mkdtempSync(join(tmpdir(), 'echofix-peer-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const program = join(folder, 'ceres_peer');
  const source = join(import.meta.dirname, 'ceres_peer.cc');
  const { status } = spawnSync('g++', [...FLAGS, source, '-lceres', '-lglog', '-o', program]);
  return status === 0 ? program : undefined;
}

/** Ceres needs a start, and is handed the truth. Returns its median times and its targets. */
export function runPeer(program, { request: { receivers, measurements, rangeSigma }, truth }) {
  const input = [
    [truth.targets.length, receivers.length, measurements.length],
    ...truth.targets,
    ...receivers.map(({ position, sigma }) => [...position, sigma]),
    ...measurements.map(({ target, receiver, range }) => [
      target.slice(1),
      receiver.slice(1),
      range,
      rangeSigma,
    ]),
  ]
    .map((line) => line.join(' '))
    .join('\n');
  const run = (runs) => JSON.parse(execFileSync(program, [String(runs), 'covariance'], { input }));
  return run(Math.max(3, Math.ceil(MEASURE_MS / run(3).totalMs)));
}
