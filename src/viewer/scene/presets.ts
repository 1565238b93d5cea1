// Scenes that each teach one thing.
import { Random } from '../../math/random.ts';
import type { NodeKey } from '../display/nodes.ts';
import { FLAT, type Position, SOLID, spaceOf } from '../display/space.ts';
import type { EngineChoice, EngineName } from './engines.ts';
import type { Scene, Site } from './scene.ts';

export interface Preset {
  /** As in `/?preset=mirror`. */
  readonly name: string;
  readonly label: string;
  readonly title: string;
  readonly lesson: string;
  readonly scene: Scene;
  readonly selected?: NodeKey;
  readonly engine?: EngineChoice;
  readonly isRobust?: boolean;
  readonly rival?: EngineName;
  readonly showsMap?: boolean;
}

function sites(prefix: string, ...positions: Position[]): Site[] {
  return positions.map((position, index) => ({ id: `${prefix}${index + 1}`, position }));
}

const tenths = (metres: number) => Math.round(10 * metres) / 10;

/** Even cover of a disc, as a sunflower's seeds have, shaken so that it does not look it. */
function scatter(count: number, radiusMetres: number): number[][] {
  const random = new Random(count);
  const shakeMetres = (0.55 * radiusMetres) / Math.sqrt(count);
  return Array.from({ length: count }, (_, index) => {
    const outMetres = radiusMetres * Math.sqrt((index + 1) / count);
    const angle = index * Math.PI * (3 - Math.sqrt(5));
    return [Math.cos(angle), Math.sin(angle)].map((share) =>
      tenths(outMetres * share + random.between(-shakeMetres, shakeMetres)),
    );
  });
}

function ring(count: number, radiusMetres: number): number[][] {
  return Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * (index + 0.3)) / count;
    return [tenths(radiusMetres * Math.cos(angle)), tenths(radiusMetres * Math.sin(angle))];
  });
}

const transmitters = [{ id: 'tx', position: [0, 0] }];

const PAPER: Scene = {
  space: FLAT,
  transmitters,
  receivers: sites('r', [10, 40], [50, 70], [90, 90], [70, 50], [40, 10]),
  targets: sites('t', [30, 40], [16, 57], [70, 81]),
  rangeSigmaMetres: 1,
  receiverSigmaMetres: 3,
  seed: 1,
};

const at = (lat: number, lon: number, alt: number) => ({ lat, lon, alt });
const LISTENERS = [
  at(52.16, 5.02, 55),
  at(52.13, 5.36, 80),
  at(51.97, 5.42, 60),
  at(51.85, 5.17, 50),
  at(51.89, 4.83, 45),
  at(52.07, 4.76, 50),
];

export const PRESETS: readonly Preset[] = [
  {
    name: 'paper',
    label: 'Paper',
    title: 'The paper’s scene',
    lesson:
      'Each echo puts its target on an ellipse about the transmitter and a receiver. The receivers are only roughly known, so targets and receivers are found together.',
    scene: PAPER,
    selected: 'target:t1',
  },
  {
    name: 'mirror',
    label: 'Mirror',
    title: 'A mirror ambiguity',
    lesson:
      'Sensors in a line cannot tell its two sides apart, so both solutions come back with their odds. Drag a receiver off the line to settle it.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites('r', [35, 0], [70, 1.5], [105, 0]),
      targets: sites('t', [58, 34]),
      rangeSigmaMetres: 2,
      receiverSigmaMetres: 0,
      seed: 3,
    },
    selected: 'target:t1',
  },
  {
    name: 'calibration',
    label: 'Calibration',
    title: 'Targets survey the receivers',
    lesson:
      'Each receiver is known only to its dashed circle. Thirty unknown targets pin it to a sliver: all that stays open is a turn of the whole scene about the transmitter.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites('r', ...ring(8, 100)),
      targets: sites('t', ...scatter(30, 76)),
      rangeSigmaMetres: 2,
      receiverSigmaMetres: 8,
      seed: 10,
    },
  },
  {
    name: '3d',
    label: '3-D',
    title: 'Height is the hard part',
    lesson:
      'Ranges fix the height of a target overhead, but hardly that of one low and far out. Drag t1 upward in the side view, and its ellipse shrinks.',
    scene: {
      space: SOLID,
      transmitters: [{ id: 'tx', position: [0, 0, 14] }],
      receivers: sites('r', [-120, 40, 2], [-70, -50, 32], [20, 58, 34], [125, 30, 10], [85, -52, 0]),
      targets: sites('t', [-150, -20, 44], [-25, 20, 80], [130, -25, 52]),
      rangeSigmaMetres: 2.5,
      receiverSigmaMetres: 0,
      seed: 1,
    },
    selected: 'target:t2',
  },
  {
    name: 'aircraft',
    label: 'Aircraft',
    title: 'Passive radar on the globe',
    lesson:
      'Roughly placed receivers hear how far each echo lags two broadcast towers. Every aircraft has a mirror image underground, which the region rules out.',
    scene: {
      space: spaceOf(LISTENERS),
      transmitters: sites('tx', at(52.01, 5.05, 410), at(52.04, 5.27, 240)),
      receivers: sites('r', ...LISTENERS),
      targets: sites(
        't',
        at(52.09, 4.92, 9500),
        at(51.93, 5.26, 6200),
        at(52.11, 5.19, 3400),
        at(51.96, 4.7, 4800),
      ),
      rangeKind: 'excess',
      region: { min: { alt: 0 } },
      rangeSigmaMetres: 100,
      receiverSigmaMetres: 70,
      seed: 4,
    },
    selected: 'target:t1',
  },
  {
    name: 'gunshot',
    label: 'Gunshot',
    title: 'Nobody knows when it was fired',
    lesson:
      'Roughly placed microphones time each bang, in air of unknown warmth. Two times put a shot on a hyperbola. Put t1 kilometres away, and only its bearing is left.',
    scene: {
      space: FLAT,
      transmitters: [],
      receivers: sites('m', [-130, -70], [-105, 85], [5, 130], [125, 75], [140, -60], [15, -120], [-25, 5]),
      targets: sites('t', [50, 35], [-65, -50], [-190, 150]),
      rangeKind: 'direct',
      emission: 'unknown',
      propagationSpeed: 343,
      speedSigmaPercent: 2,
      rangeSigmaMetres: 1,
      receiverSigmaMetres: 2,
      seed: 1,
    },
    selected: 'target:t1',
  },
  {
    name: 'outliers',
    label: 'Outliers',
    title: 'Offsets and outliers',
    lesson:
      'Each receiver adds an unknown offset, which the solve learns, and one echo in ten is far too long. Turn off Robust to see what harm those do.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites('r', ...ring(8, 100)),
      targets: sites('t', ...scatter(8, 72)),
      rangeSigmaMetres: 1.5,
      receiverSigmaMetres: 0,
      offsetSigmaMetres: 8,
      outlierShare: 0.1,
      seed: 1,
    },
    isRobust: true,
    selected: 'target:t4',
  },
  {
    name: 'clutter',
    label: 'Clutter',
    title: 'Which echo is whose?',
    lesson:
      'Each receiver has only a list of ranges, some false and some missing. Targets are where most of them meet. The strip shows which went to which.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites(
        'r',
        [3400, 700],
        [1500, 3900],
        [-2100, 2600],
        [-4200, -300],
        [-1400, -3000],
        [2700, -3300],
      ),
      targets: sites(
        't',
        [1300, 1700],
        [-3400, 4650],
        [4200, 3100],
        [-2000, -900],
        [900, -2000],
        [-3600, -4650],
      ),
      region: { min: [-5000, -5000], max: [5000, 5000] },
      rangeSigmaMetres: 10,
      receiverSigmaMetres: 15,
      detection: { probability: 0.9, clutterPerLink: 2 },
      seed: 1,
    },
    selected: 'target:t1',
  },
  {
    name: 'particles',
    label: 'Particles',
    title: 'Beliefs as particles',
    lesson:
      'The particle engine carries each belief as a weighted cloud, and assumes no shape for it. Beside it, on the same ranges, runs a baseline that trusts the receivers.',
    scene: PAPER,
    engine: { name: 'particle' },
    rival: 'tse',
  },
  {
    name: 'planning',
    label: 'Planning',
    title: 'Where should receivers stand?',
    lesson:
      'The map shows the least error that any method can reach for a lone target at each place. Drag the receivers until the ground that you care about is covered.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites('r', [-70, 35], [15, 70], [85, 10], [30, -55]),
      targets: sites('t', [35, 40], [-80, -55]),
      rangeSigmaMetres: 3,
      receiverSigmaMetres: 0,
      seed: 6,
    },
    showsMap: true,
  },
  {
    name: 'crowd',
    label: '1,000 targets',
    title: 'A thousand at once',
    lesson:
      'The work grows only in step with the targets, and each still gets its exact ellipse. Zoom in: about nineteen in twenty hold the truth.',
    scene: {
      space: FLAT,
      transmitters,
      receivers: sites('r', ...ring(8, 540)),
      targets: sites('t', ...scatter(1000, 480)),
      rangeSigmaMetres: 8,
      receiverSigmaMetres: 10,
      seed: 1,
    },
  },
];
