// Builds and runs the peer, `ceres_peer.cc`.
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const FLAGS = ['-O3', '-march=native', '-DNDEBUG', '-std=c++17', '-I/usr/include/eigen3'];
const MEASURE_MS = 150;

/** The programs' paths by dimension, or undefined if they cannot be built here. In 3-D the ranges are excess ranges. */
export async function buildPeers(dimensions) {
  const folder = mkdtempSync(join(tmpdir(), 'echofix-peer-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const source = join(import.meta.dirname, 'ceres_peer.cc');
  const build = async (dim) => {
    const program = join(folder, `ceres_peer_${dim}d`);
    const flags = dim === 3 ? [...FLAGS, '-DSPATIAL'] : FLAGS;
    await promisify(execFile)('g++', [...flags, source, '-lceres', '-lglog', '-o', program]);
    return [dim, program];
  };
  return Promise.all([...new Set(dimensions)].map(build)).then(Object.fromEntries, () => undefined);
}

/** Ceres needs a start, and is handed the truth. */
function inputOf({ request: { receivers, measurements, rangeSigma }, truth }) {
  return [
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
}

/** Its targets, once it has converged fully. */
export function solveByPeer(program, scene) {
  return JSON.parse(execFileSync(program, ['1', 'converged'], { input: inputOf(scene) })).targets;
}

/** Its median times, with its default tolerances. */
export function runPeer(program, scene) {
  const input = inputOf(scene);
  const run = (runs) => JSON.parse(execFileSync(program, [String(runs), 'covariance'], { input }));
  const first = run(1);
  if (first.totalMs > 2 * MEASURE_MS) return first;
  return run(Math.max(3, Math.ceil(MEASURE_MS / run(3).totalMs)));
}
