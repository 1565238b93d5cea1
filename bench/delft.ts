// The Delft recording: four UWB radars and one person walking a triangle, unlabelled: frame by frame, and tracked.
// Data: Yanqi Hong, TU Delft course ET4173. Usage: npm run bench:delft -- FOLDER
import { localizeUnlabelled, track } from '../src/index.ts';
import { readTable } from './field-files.ts';
import { percent } from './tracking/cells.ts';

const [FIRST_MOVING, LAST_MOVING] = [12, 184];
const NEAR_METRES = 0.3;
/** A person is no point: the ranges run this much long. */
const OFFSET_METRES = 0.16;
const NOISE_METRES = 0.1;
const PROBABILITY = 0.9;
/** Short enough that a report falls between any two frames. */
const REPORT_SECONDS = 0.02;

const folder = process.argv[2];
if (!folder) throw new Error('Give the folder that holds sensors.csv, measurements.csv and truth.csv.');
const [sensors, rows, waypoints] = ['sensors', 'measurements', 'truth'].map((name) =>
  readTable(folder, `${name}.csv`),
);
const pointOf = (row) => [+row.x_m, +row.y_m];
const path = waypoints.map(pointOf);
const frames = Array.from({ length: LAST_MOVING - FIRST_MOVING + 1 }, (_, index) =>
  rows.filter(({ frame }) => +frame === FIRST_MOVING + index),
);
/** All that is not the one target. */
const clutterPerLink = frames.flat().length / frames.length / sensors.length - PROBABILITY;

function offPathMetres([x, y]) {
  const legs = path.slice(1).map(([toX, toY], leg) => {
    const [fromX, fromY] = path[leg];
    const [dx, dy] = [toX - fromX, toY - fromY];
    const along = Math.max(0, Math.min(1, ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy)));
    return Math.hypot(x - fromX - along * dx, y - fromY - along * dy);
  });
  return Math.min(...legs);
}

const networkOf = (halfWidth) => ({
  rangeKind: 'direct',
  rangeSigma: NOISE_METRES,
  region: { min: [-halfWidth, -halfWidth], max: [halfWidth, halfWidth] },
});

function run({ offsetMetres, biasSigma, halfWidth }) {
  const results = frames.map((frame) =>
    localizeUnlabelled({
      ...networkOf(halfWidth),
      receivers: sensors.map((row) => ({ id: row.id, position: pointOf(row), biasSigma })),
      detection: { probability: PROBABILITY, clutterPerLink, minExistence: 0 },
      measurements: frame.map((row) => ({ receiver: row.sensor, range: row.range_m - offsetMetres })),
    }),
  );
  const share = (holds) => percent(results.filter(holds).length / results.length);
  const declared = ({ targets }) => targets.filter(({ existence }) => existence > 0.5).length;
  return {
    'one declared': share((result) => declared(result) > 0),
    'more than one': share((result) => declared(result) > 1),
    'best on the path': share(({ targets: [best] }) => best && offPathMetres(best.mean) <= NEAR_METRES),
  };
}

const [firstRow, lastRow] = [rows[0], rows.findLast(({ sensor }) => sensor === rows[0].sensor)];
const frameSeconds = (lastRow.t_s - firstRow.t_s) / (lastRow.frame - firstRow.frame);

/** A scan that heard nothing has no row, so its time comes from that radar's nearest scan. */
function scanTime(sensor, frame) {
  const gap = (row) => Math.abs(row.frame - frame);
  const nearest = rows.filter((row) => row.sensor === sensor).reduce((a, b) => (gap(b) < gap(a) ? b : a));
  return +nearest.t_s + (frame - nearest.frame) * frameSeconds;
}

/** The whole recording, the frames before and after the walk included. */
const scansByFrame = Array.from({ length: +rows.at(-1).frame + 1 }, (_, frame) =>
  sensors.map(({ id }) => ({
    time: scanTime(id, frame),
    receiver: id,
    ranges: rows.filter((row) => +row.frame === frame && row.sensor === id).map((row) => +row.range_m),
  })),
);

/** Each moving frame is judged by the first report after its last scan. */
function runTracker({ offsetMetres, biasSigma, halfWidth }) {
  const { reports } = track({
    ...networkOf(halfWidth),
    receivers: sensors.map((row) => ({ id: row.id, position: pointOf(row) })),
    detection: {
      probability: PROBABILITY,
      clutterPerLink,
      links: sensors.map(({ id }) => ({ receiver: id, biasSigma })),
    },
    motion: 'person',
    reportEvery: REPORT_SECONDS,
    scans: scansByFrame.flat().map(({ ranges, ...scan }) => ({
      ...scan,
      detections: ranges.map((range) => ({ range: range - offsetMetres })),
    })),
  });
  const declared = scansByFrame.slice(FIRST_MOVING, LAST_MOVING + 1).map((scans) => {
    const report = reports.find(({ time }) => scans.every((scan) => scan.time <= time));
    return report.tracks.filter(({ existence }) => existence > 0.5);
  });
  const share = (holds) => declared.filter(holds).length / declared.length;
  const isOnPath = ({ mean }) => offPathMetres(mean) <= NEAR_METRES;
  const ids = [...new Set(declared.flat().map(({ id }) => id))];
  const followed = ids.map((id) => share((tracks) => tracks.some((one) => one.id === id && isOnPath(one))));
  const best = ids[followed.indexOf(Math.max(...followed))];
  return {
    'one id on the path': percent(Math.max(0, ...followed)),
    'any id on the path': percent(share((tracks) => tracks.some(isOnPath))),
    'another declared': percent(share((tracks) => tracks.some(({ id }) => id !== best))),
    'ids declared': ids.length,
  };
}

const VARIANTS = {
  'offset removed, between the radars': { offsetMetres: OFFSET_METRES, halfWidth: 2 },
  'offset removed, within 3 m': { offsetMetres: OFFSET_METRES, halfWidth: 3 },
  'as measured': { offsetMetres: 0, halfWidth: 2 },
  'as measured, biasSigma 0.2': { offsetMetres: 0, biasSigma: 0.2, halfWidth: 2 },
};
const tabulate = (measure) =>
  console.table(
    Object.fromEntries(Object.entries(VARIANTS).map(([name, variant]) => [name, measure(variant)])),
  );

console.log(`${frames.length} moving frames, ${clutterPerLink.toFixed(2)} false detections a link`);
tabulate(run);
console.log(`Tracked as a \`person\`, at the recorded times: a frame every ${frameSeconds.toFixed(3)} s`);
tabulate(runTracker);
