// The shapes that the plot, the legend and the table share. Each kind differs by shape as well as by colour.
import type { Node, Role, Status } from '../display/nodes.ts';

/** Each is a CSS variable, which the themes set. */
export const INKS = [
  'paper',
  'outside',
  'grid',
  'axis',
  'text',
  'muted',
  'target',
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
  outlier: { path: 'M0-4.5V1M0 4.2v.1', ink: 'fault', isHollow: true },
  truth: { path: 'M-4.5 0H4.5M0-4.5V4.5', ink: 'text', isHollow: true },
} as const satisfies Record<Exclude<Role, 'target'> | Status, Mark> & Record<string, Mark>;

export type MarkName = keyof typeof MARKS;

export function markOf({ role, verdict }: Pick<Node, 'role' | 'verdict'>): MarkName {
  return role === 'target' ? (verdict?.status ?? 'ok') : role;
}
