// `npm run bench`: the whole warm `localize(request)` call of the built package, on one thread, each scene in a new process.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { Random } from '../src/math/random.ts';
import { paperScene, ringScene, scatteredTargets, times } from '../test/support/scenes.ts';

const FLOOR = times(6, (index) => [1000 * Math.cos(index), 1000 * Math.sin(index), 0]);
const flatAnchors = (random) =>
  ringScene(random, 1000, 6, { dim: 3, kind: 'direct', receivers: FLOOR, receiverSigma: 0 });

const SCENES = [
  {
    name: "the paper's scene: 3 targets × 5 receivers",
    draws: 200,
    targetMs: 0.2,
    make: (random) => paperScene(random),
  },
  {
    name: "30 targets in the paper's scene",
    draws: 50,
    make: (random) => paperScene(random, { targets: scatteredTargets(30) }),
  },
  ...[['parametric', 2], ['particle', 100], ['tse'], ['ekf']].map(([engine, targetMs]) => ({
    name: `the paper's scene, ${engine}`,
    draws: 30,
    targetMs,
    make: (random) => ({ request: { ...paperScene(random).request, engine: { name: engine } } }),
  })),
  { name: '100 × 10', draws: 20, make: (random) => ringScene(random, 100, 10) },
  { name: '1,000 × 20', draws: 10, targetMs: 50, make: (random) => ringScene(random, 1000, 20) },
  { name: '1,000 × 20, 3-D', draws: 5, make: (random) => ringScene(random, 1000, 20, { dim: 3 }) },
  { name: '1,000 × 6, 3-D, all with a mirror image', draws: 3, make: flatAnchors },
  { name: '1,000 × 5', draws: 5, make: (random) => ringScene(random, 1000, 5) },
  { name: '10,000 × 5', draws: 3, make: (random) => ringScene(random, 10_000, 5) },
  { name: '100,000 × 5', draws: 1, make: (random) => ringScene(random, 100_000, 5) },
];

console.log(`${cpus()[0].model}, Node ${process.version}`);
const rows = {};
for (const { name, draws, targetMs, make } of SCENES.filter(({ name }) =>
  name.includes(process.argv[2] ?? ''),
)) {
  const random = new Random(1);
  const input = JSON.stringify(times(draws, () => make(random).request));
  const samples = JSON.parse(
    execFileSync(process.execPath, ['bench/time.js'], { input, maxBuffer: Infinity }),
  );
  const at = (share) => +samples[Math.floor(share * samples.length)].toPrecision(3);
  const verdict = targetMs && { target: `under ${targetMs} ms: ${at(0.5) < targetMs ? 'met' : 'MISSED'}` };
  rows[name] = { 'median ms': at(0.5), '95th percentile ms': at(0.95), calls: samples.length, ...verdict };
}
console.table(rows);
