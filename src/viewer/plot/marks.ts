// The shapes that the plot, the legend and the table share. Each kind differs by shape as well as by colour.
import { isDeclared, type Node, type Role, type Status } from '../display/nodes.ts';

/** For targets that were found among unlabelled ranges, which have their colour. */
const HUES = ['target', 'hue-2', 'hue-3', 'hue-4', 'hue-5', 'hue-6'] as const;
const FAINTEST = 0.3;

/** Each is a CSS variable, which the themes set. */
export const INKS = [
  'paper',
  'outside',
  'grid',
  'axis',
  'text',
  'muted',
  ...HUES,
  'receiver',
  'transmitter',
  'rival',
  'caution',
  'weak',
  'fault',
] as const;
export type Ink = (typeof INKS)[number];

export interface Mark {
  /** SVG path data about the origin, in pixels. */
  readonly path: string;
  readonly ink: Ink;
  readonly isHollow?: boolean;
}

const circle = (radius: number) =>
  `M${radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0a${radius} ${radius} 0 1 0 ${2 * radius} 0z`;
const DIAMOND = 'M0-6L6 0L0 6L-6 0z';

export const MARKS = {
  transmitter: {
    path: 'M0-9L2.4-3.3L8.6-2.8L3.9 1.3L5.3 7.3L0 4.1L-5.3 7.3L-3.9 1.3L-8.6-2.8L-2.4-3.3z',
    ink: 'transmitter',
  },
  receiver: { path: 'M0-6.6L6 3.8L-6 3.8z', ink: 'receiver' },
  ok: { path: circle(4.2), ink: 'target' },
  ambiguous: { path: DIAMOND, ink: 'caution' },
  weak_geometry: { path: 'M-4.2-4.2H4.2V4.2H-4.2z', ink: 'weak' },
  poor_fit: {
    path: 'M0-2.2L3.6-5.8L5.8-3.6L2.2 0L5.8 3.6L3.6 5.8L0 2.2L-3.6 5.8L-5.8 3.6L-2.2 0L-5.8-3.6L-3.6-5.8z',
    ink: 'fault',
  },
  underdetermined: { path: `${circle(4.5)}M-3 3L3-3`, ink: 'muted', isHollow: true },
  alternative: { path: DIAMOND, ink: 'caution', isHollow: true },
  rival: { path: circle(3.8), ink: 'rival', isHollow: true },
  ghost: { path: 'M-4.5 5V-0.5a4.5 4.5 0 0 1 9 0V5L2.2 3L0 5L-2.2 3z', ink: 'fault', isHollow: true },
  missed: { path: `${circle(5.5)}M-2.5 0H2.5M0-2.5V2.5`, ink: 'fault', isHollow: true },
  outlier: { path: 'M0-4.5V1M0 4.2v.1', ink: 'fault', isHollow: true },
  // Its arms reach well past any target's mark, which lies on top and so keeps its own outline.
  truth: { path: 'M-9 0H9M0-9V9', ink: 'text', isHollow: true },
} as const satisfies Record<Exclude<Role, 'target'> | Status, Mark> & Record<string, Mark>;

export type MarkName = keyof typeof MARKS;

export function markOf({ role, verdict, finding }: Node): MarkName {
  if (finding?.match === 'missed' || (finding?.match === 'ghost' && isDeclared(finding)))
    return finding.match;
  return role === 'target' ? (verdict?.status ?? 'ok') : role;
}

export interface Look {
  readonly mark: MarkName;
  readonly ink: Ink;
  readonly opacity: number;
}

const looks = new Map<string, Look>();

/** Nodes that look alike get the same object, and so can be drawn together. The less sure a target, the fainter. */
export function lookOf(node: Node): Look {
  const mark = markOf(node);
  const { order, match, existence = 1 } = (mark !== 'missed' && node.finding) || {};
  const hue = order === undefined ? undefined : match === 'ghost' ? 'muted' : HUES[order % HUES.length];
  const ink = (mark === 'ok' && hue) || MARKS[mark].ink;
  const opacity = Math.round(10 * (FAINTEST + (1 - FAINTEST) * existence)) / 10;
  const key = node.finding ? `${mark} ${ink} ${opacity}` : mark;
  const look = looks.get(key) ?? { mark, ink, opacity };
  looks.set(key, look);
  return look;
}
