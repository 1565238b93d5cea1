// Seeded flights and the scans that a radar network makes of them: a /track request, and the truth behind it.
import { Ground } from '../analysis/scans/ground.ts';
import type { ScenePresetName } from '../analysis/scans/presets.ts';
import { fork, Traffic } from '../analysis/scans/traffic.ts';
import { Random } from '../math/random.ts';
import { enforce, type LimitOptions, withDefaults } from './limits.ts';
import { buildNetwork, type LinkNames, type TrueSensor } from './scan-simulation/network.ts';
import { planScene, type ScanSimulationOptions, type ScenePlan } from './scan-simulation/options.ts';
import {
  runScene,
  SHORTEST_PERIOD_SHARE,
  type SimulatedScan,
  type TrueInstant,
} from './scan-simulation/run.ts';
import type { Geodetic, Position } from './schemas/position.ts';
import type { TrackNetwork, TrackRequest } from './schemas/track-request.ts';

export type { ScanSimulationOptions, SimulatedScan, TrueInstant };

export interface NetworkTruth<Point extends Position = number[]> {
  readonly motion: ScenePresetName;
  readonly receivers: TrueSensor<Point>[];
  readonly transmitters: TrueSensor<Point>[];
  /** `bias` is in metres and `clock` in seconds, with the signs of /track's result. */
  readonly links: (LinkNames & { readonly bias: number; readonly clock: number })[];
}

export interface ScanTruth<Point extends Position = number[]> extends NetworkTruth<Point> {
  /** One for each report time that the scans pass. */
  readonly instants: TrueInstant<Point>[];
  /** For each scan and each of its detections, the target's id or null, like /track's `associations`. */
  readonly origins: (string | null)[][];
}

export interface ScanSimulation<Point extends Position = number[]> {
  readonly request: TrackRequest<Point>;
  readonly truth: ScanTruth<Point>;
}

export interface ScanStream<Point extends Position = number[]> {
  readonly network: TrackNetwork<Point>;
  readonly truth: NetworkTruth<Point>;
  /** In the order of their times. */
  readonly scans: Generator<SimulatedScan<Point>, void>;
}

type OnEarth = { form: 'geodetic' } | { centre: Geodetic } | { receivers: { position: Geodetic }[] };
type Cartesian = {
  form?: '2-D' | '3-D';
  centre?: number[];
  receivers?: number | { position: number[] }[];
  transmitters?: number | { position: number[] }[];
};
/** The form of the positions that these options give. */
type PointOf<Options> = Options extends OnEarth
  ? Geodetic
  : Options extends object & Cartesian
    ? number[]
    : Position;

/** A whole run. With no options, it is a minute of four aircraft and five links, in 2-D. Throws `ProblemError`. */
export function simulateScans<Options extends ScanSimulationOptions = { form: '2-D' }>(
  options?: Options,
  { limits: given }: LimitOptions = {},
): ScanSimulation<PointOf<Options>> {
  const plan = planScene(options ?? {});
  const { network, truth, scans } = openScene(plan);
  const limits = withDefaults(given);
  const mostScans = (truth.links.length * plan.seconds) / (SHORTEST_PERIOD_SHARE * plan.scanSeconds);
  const detectionsPerScan = plan.probability * plan.targets + plan.clutterPerLink;
  enforce(limits, 'measurements', mostScans * Math.max(1, detectionsPerScan), '/seconds');
  enforce(limits, 'reports', plan.seconds / plan.reportEvery, '/seconds');

  const run = [...scans];
  const references = run.flatMap((step) => step.references);
  const simulation: ScanSimulation<Position> = {
    request: { ...network, ...(references.length > 0 && { references }), scans: run.map(({ scan }) => scan) },
    truth: {
      ...truth,
      instants: run.flatMap(({ instants }) => instants),
      origins: run.map(({ origins }) => origins),
    },
  };
  return simulation as unknown as ScanSimulation<PointOf<Options>>;
}

/** The same run scan by scan, in constant memory however long it is. */
export function streamScans<Options extends ScanSimulationOptions = { form: '2-D' }>(
  options?: Options,
): ScanStream<PointOf<Options>> {
  return openScene(planScene(options ?? {})) as ScanStream<PointOf<Options>>;
}

function openScene(plan: ScenePlan): ScanStream<Position> {
  const random = new Random(plan.seed);
  const ground = new Ground(plan.centre);
  const traffic = new Traffic(plan, plan.preset, ground, fork(random));
  const network = buildNetwork(plan, ground, fork(random));
  const { stated, receivers, transmitters } = network;
  const links = network.links.map(({ names, link }) => ({
    ...names,
    bias: link.biasMetres,
    clock: link.clockSeconds,
  }));
  return {
    network: stated,
    truth: { motion: plan.motion, receivers, transmitters, links },
    scans: runScene({ plan, ground, traffic, network }, fork(random)),
  };
}
