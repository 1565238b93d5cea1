// Feeds one built tracker a long simulated run, and prints its memory hour by hour.
// Usage: node --expose-gc day.js OPTIONS, the JSON of the simulator's options.
import { streamScans } from '../../dist/api/simulate-scans.js';
import { createTracker } from '../../dist/index.js';

const HOUR_SECONDS = 3600;

const options = JSON.parse(process.argv[2]);
const { network, scans } = streamScans(options);
const tracker = createTracker(network);
const rows = {};
const newTally = () => ({ reports: 0, due: 0, declared: 0, trackingMs: 0, slowestMs: 0 });
let tally = newTally();

function closeRow(seconds) {
  const stateBytes = Buffer.byteLength(JSON.stringify(tracker.state()));
  // The memory of a typed array is freed one collection after its object.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  rows[`${+(seconds / HOUR_SECONDS).toFixed(2)} h`] = {
    'heap MB': +(heapUsed / 1e6).toFixed(1),
    'arrays MB': +(arrayBuffers / 1e6).toFixed(1),
    'state kB': Math.round(stateBytes / 1e3),
    'targets due': +(tally.due / tally.reports).toFixed(1),
    'tracks declared': +(tally.declared / tally.reports).toFixed(1),
    'tracking s': +(tally.trackingMs / 1000).toFixed(1),
    'slowest scan ms': +tally.slowestMs.toFixed(1),
  };
  tally = newTally();
}

let rowEnds = HOUR_SECONDS;
for (const { scan, instants } of scans) {
  if (scan.time - options.startTime >= rowEnds) {
    closeRow(rowEnds);
    rowEnds += HOUR_SECONDS;
  }
  const began = performance.now();
  const reports = tracker.push(scan);
  const tookMs = performance.now() - began;
  tally.trackingMs += tookMs;
  tally.slowestMs = Math.max(tally.slowestMs, tookMs);
  tally.reports += reports.length;
  for (const { tracks } of reports)
    tally.declared += tracks.filter(({ existence }) => existence > 0.5).length;
  for (const { targets } of instants) tally.due += targets.filter(({ isDue }) => isDue).length;
}
closeRow(options.seconds);
console.table(rows);
