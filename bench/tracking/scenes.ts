// The scenes of the tracking benchmarks: the simulator's, or folders that hold request.json and truth.json.
// A truth.json is {centre: [lat, lon], seconds: [{time, aircraft: [{id, position, velocity, due}]}]}, with positions
// and velocities along the axes east, north and up of the centre. A folder named SCENE-SEED is one seed of SCENE.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Ground } from '../../src/analysis/scans/ground.ts';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { localAxes } from '../../src/model/wgs84.ts';
import { times } from '../../test/support/scenes.ts';

const FIVE = {
  form: 'geodetic',
  rangeKind: 'excess',
  startTime: 1.75e9,
  seconds: 300,
  targets: 20,
  halfWidth: 60e3,
  ringRadius: 25e3,
  rangeSigma: 50,
  rangeRateSigma: 1,
  probability: 0.8,
  clutterPerLink: 3,
  maxRange: 120e3,
  minRangeRate: 5,
};

/** Passive radar networks that watch aircraft, as options of `simulateScans`. */
export const SCENES = {
  five: FIVE,
  three: { ...FIVE, receivers: 3, transmitters: 1 },
  field: {
    ...FIVE,
    targets: 12,
    receivers: 3,
    transmittersHeard: 2,
    halfWidth: 40e3,
    ringRadius: 15e3,
    rangeSigma: 15,
    rangeRateSigma: 0.4,
    probability: 0.37,
    missRun: 5,
    clutterPerLink: 2.5,
    tones: 1,
    wildShare: 0.02,
    maxRange: 60e3,
    minRangeRate: 22,
    biasSigma: 50,
    timeSigma: 0.3,
  },
  rough: { ...FIVE, receiverSigma: 200, biasSigma: 150 },
  crowd: { ...FIVE, targets: 100, receivers: 12, transmitters: 3, seconds: 120 },
  empty: { ...FIVE, targets: 0, clutterPerLink: 10, tones: 2 },
};

export const groundAt = ({ lat, lon }) => new Ground({ lat, lon, alt: 0 });

function readScene(folder) {
  const [request, { centre, seconds }] = ['request', 'truth'].map((name) =>
    JSON.parse(readFileSync(join(folder, `${name}.json`), 'utf8')),
  );
  const ground = groundAt({ lat: centre[0], lon: centre[1] });
  const instants = seconds.map(({ time, aircraft }) => ({
    time,
    targets: aircraft.map((one) => ({ id: one.id, ...ground.describe(one), isDue: one.due })),
  }));
  return { request, truth: { motion: 'aircraft', instants } };
}

/** Writes a geodetic scene as such a folder. */
export function writeScene(folder, { request, truth }) {
  const centre = request.receivers[0].position;
  const ground = groundAt(centre);
  const centreAxes = localAxes(centre);
  const toCentreAxes = (velocity, position) => {
    const [east, north, up] = localAxes(position);
    const ecef = times(
      3,
      (axis) => velocity[0] * east[axis] + velocity[1] * north[axis] + velocity[2] * up[axis],
    );
    return centreAxes.map(([x, y, z]) => x * ecef[0] + y * ecef[1] + z * ecef[2]);
  };
  const seconds = truth.instants.map(({ time, targets }) => ({
    time,
    aircraft: targets.map(({ id, position, velocity, isDue }) => ({
      id,
      position: ground.pointOf(position),
      velocity: toCentreAxes(velocity, position),
      due: isDue,
    })),
  }));
  writeFileSync(join(folder, 'request.json'), JSON.stringify(request));
  writeFileSync(join(folder, 'truth.json'), JSON.stringify({ centre: [centre.lat, centre.lon], seconds }));
}

/**
 * Runs as {scene, name, load}. Each argument is a folder or the name of one of `SCENES`, which gives that many seeds.
 * With no argument, all of `SCENES` run.
 */
export function chooseRuns(args, seeds) {
  return (args.length > 0 ? args : Object.keys(SCENES)).flatMap((arg) => {
    if (Object.hasOwn(SCENES, arg))
      return times(seeds, (index) => ({
        scene: arg,
        name: `${arg}-${index + 1}`,
        load: () => simulateScans({ ...SCENES[arg], seed: index + 1 }),
      }));
    // npm runs a script in the project's folder, and notes where it was called.
    const folder = resolve(process.env.INIT_CWD ?? '', arg);
    if (!existsSync(join(folder, 'truth.json')))
      throw new Error(
        `${arg} is not a folder with a truth.json, nor one of ${Object.keys(SCENES).join(', ')}.`,
      );
    const name = basename(folder);
    return [{ scene: name.replace(/-\d+$/, ''), name, load: () => readScene(folder) }];
  });
}
