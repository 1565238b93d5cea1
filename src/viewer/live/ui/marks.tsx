// The map's marks, for the legend and the table.
import type { Ink } from '../../plot/marks.ts';
import { DART, PLANE } from '../map/shapes.ts';
import { ground } from '../state/store.ts';

interface CraftProps {
  ink: Ink;
  isHollow?: boolean;
  headingRadians?: number;
}

export function CraftIcon({ ink, isHollow, headingRadians = Math.PI / 4 }: CraftProps) {
  return (
    <svg class="mark" viewBox="-10 -10 20 20" style={{ color: `var(--${ink})` }} aria-hidden="true">
      <path
        d={ground.value?.isEarth ? PLANE : DART}
        transform={`rotate(${Math.round((headingRadians * 180) / Math.PI)})`}
        fill={isHollow ? 'none' : 'currentColor'}
        stroke={isHollow ? 'currentColor' : 'none'}
        stroke-linejoin="round"
      />
    </svg>
  );
}

export function RingIcon() {
  return (
    <svg class="mark sample" viewBox="-9 -9 18 18" aria-hidden="true">
      <circle r="7" />
    </svg>
  );
}
