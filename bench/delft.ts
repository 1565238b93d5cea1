// The Delft recording: four UWB radars and one person walking a triangle, frame by frame and unlabelled.
// Data: Yanqi Hong, TU Delft course ET4173. Usage: npm run bench:delft -- FOLDER
import { localizeUnlabelled } from '../src/index.ts';
import { readTable } from './field-files.ts';

const [FIRST_MOVING, LAST_MOVING] = [12, 184];
const NEAR_METRES = 0.3;
/** A person is no point: the ranges run this much long. */
const OFFSET_METRES = 0.16;
const NOISE_METRES = 0.1;
const PROBABILITY = 0.9;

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

function run({ offsetMetres, biasSigma, halfWidth }) {
  const results = frames.map((frame) =>
    localizeUnlabelled({
      receivers: sensors.map((row) => ({ id: row.id, position: pointOf(row), biasSigma })),
      rangeKind: 'direct',
      rangeSigma: NOISE_METRES,
      region: { min: [-halfWidth, -halfWidth], max: [halfWidth, halfWidth] },
      detection: { probability: PROBABILITY, clutterPerLink, minExistence: 0 },
      measurements: frame.map((row) => ({ receiver: row.sensor, range: row.range_m - offsetMetres })),
    }),
  );
  const share = (holds) => `${((100 * results.filter(holds).length) / results.length).toFixed(1)}%`;
  const declared = ({ targets }) => targets.filter(({ existence }) => existence > 0.5).length;
  return {
    'one declared': share((result) => declared(result) > 0),
    'more than one': share((result) => declared(result) > 1),
    'best on the path': share(({ targets: [best] }) => best && offPathMetres(best.mean) <= NEAR_METRES),
  };
}

console.log(`${frames.length} moving frames, ${clutterPerLink.toFixed(2)} false detections a link`);
console.table({
  'offset removed, between the radars': run({ offsetMetres: OFFSET_METRES, halfWidth: 2 }),
  'offset removed, within 3 m': run({ offsetMetres: OFFSET_METRES, halfWidth: 3 }),
  'as measured': run({ offsetMetres: 0, halfWidth: 2 }),
  'as measured, biasSigma 0.2': run({ offsetMetres: 0, biasSigma: 0.2, halfWidth: 2 }),
});
