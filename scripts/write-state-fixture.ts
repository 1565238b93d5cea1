// Writes a tracker's `state` in today's version, with the scans that follow it and their truth, for
// test/tracking/stored-state.test.ts. The file of a released version must never be written again.
import { mkdirSync, writeFileSync } from 'node:fs';
import { STATE_VERSION } from '../src/api/schemas/tracker-state.ts';
import { simulateScans } from '../src/api/simulate-scans.ts';
import { track } from '../src/index.ts';

const [CUT_SECONDS, MAX_DELAY_SECONDS] = [16, 2];
const FOLDER = new URL('../test/fixtures/tracker-states/', import.meta.url);

const { request, truth } = simulateScans({
  form: 'geodetic',
  seconds: 28,
  targets: 3,
  receiverSigma: 30,
  biasSigma: 20,
  timeSigma: 0.05,
  referenceShare: 0.5,
});
const { scans, references = [], ...stated } = request;
const network = { ...stated, calibrateFromReferences: true };
const isEarly = ({ time }: { time: number | string }) => Number(time) <= CUT_SECONDS;
const early = { scans: scans.filter(isEarly), references: references.filter(isEarly) };
const later = {
  scans: scans.filter((scan) => !isEarly(scan)),
  references: references.filter((reference) => !isEarly(reference)),
};

const first = track({ ...network, ...early, maxDelay: MAX_DELAY_SECONDS, include: ['state'] });
const report = first.reports.at(-1)!;
const fixture = {
  request: { ...network, ...later, state: first.state },
  before: { report, receivers: first.receivers, scans: early.scans.length },
  truth: { motion: truth.motion, instants: truth.instants.filter(({ time }) => time > report.time) },
};
const file = new URL(`version-${STATE_VERSION}.json`, FOLDER);
mkdirSync(FOLDER, { recursive: true });
writeFileSync(file, `${JSON.stringify(fixture)}\n`);
console.log(`Wrote ${file.pathname}`);
