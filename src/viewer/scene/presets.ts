// Scenes that each teach one thing.
import { Random } from '../../math/random.ts';
import type { NodeKey } from '../display/nodes.ts';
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
  readonly rival?: EngineName;
  readonly showsMap?: boolean;
}

function sites(prefix: string, ...positions: number[][]): Site[] {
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
  transmitters,
  receivers: sites('r', [10, 40], [50, 70], [90, 90], [70, 50], [40, 10]),
  targets: sites('t', [30, 40], [16, 57], [70, 81]),
  rangeSigmaMetres: 1,
  receiverSigmaMetres: 3,
  seed: 1,
};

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
      transmitters,
      receivers: sites('r', ...ring(8, 540)),
      targets: sites('t', ...scatter(1000, 480)),
      rangeSigmaMetres: 8,
      receiverSigmaMetres: 10,
      seed: 1,
    },
  },
];
