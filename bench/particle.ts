// `npm run bench:particle`: the whole `localize` call with the particle engine, with SIMD tables and with plain ones.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { Random } from '../src/math/random.ts';
import { paperScene, times } from '../test/support/scenes.ts';

const SIZES = [
  { particles: 100, draws: 30, rounds: 7 },
  { particles: 200, draws: 10, rounds: 5 },
  { particles: 500, draws: 3, rounds: 5 },
  { particles: 2000, draws: 1, rounds: 3 },
];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

console.log(
  `${cpus()[0].model}, Node ${process.version}. The paper's scene; CPU time a call, median of rounds.`,
);
const rows = SIZES.filter(({ particles }) => particles <= Number(process.argv[2] ?? Infinity)).map(
  ({ particles, draws, rounds }) => {
    const random = new Random(1);
    const requests = times(draws, () => ({
      ...paperScene(random).request,
      engine: { name: 'particle', particles },
    }));
    const input = JSON.stringify({ requests, rounds });
    const timed = JSON.parse(execFileSync(process.execPath, ['bench/particle-time.js'], { input }));
    return {
      particles,
      'plain ms': +median(timed.map(({ plainMs }) => plainMs)).toPrecision(3),
      'SIMD ms': +median(timed.map(({ simdMs }) => simdMs)).toPrecision(3),
      ratio: +median(timed.map(({ plainMs, simdMs }) => plainMs / simdMs)).toFixed(2),
    };
  },
);
console.table(rows);
