// Small pictures. They repeat what a label says, so a screen reader skips them.
import { type Ink, type Look, type Mark, type MarkName, MARKS } from '../plot/marks.ts';

const ICONS = {
  play: 'M5 3l8 5-8 5z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  back: 'M11.5 4l-5 4 5 4zM4.5 4v8',
  forward: 'M4.5 4l5 4-5 4zM11.5 4v8',
  plus: 'M8 3.5v9M3.5 8h9',
  minus: 'M3.5 8h9',
  fit: 'M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10',
  lens: 'M11.5 7a4.5 4.5 0 1 1-9 0a4.5 4.5 0 0 1 9 0zM10.3 10.3l3.2 3.2',
  close: 'M4 4l8 8M12 4l-8 8',
  left: 'M10 3.5L5.5 8l4.5 4.5',
  right: 'M6 3.5L10.5 8 6 12.5',
  download: 'M8 2.5v8M4.5 7.5L8 11l3.5-3.5M3 13.5h10',
  copy: 'M5.5 5.5h8v8h-8zM2.5 10.5v-8h8',
  check: 'M3 8.5l3.5 3.5L13 4.5',
  again: 'M13.5 8a5.5 5.5 0 1 1-1.8-4.1M12.5 1.5v3h-3',
  warning: 'M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1',
  theme: 'M13.5 9.5A5.8 5.8 0 0 1 6.5 2.5a5.8 5.8 0 1 0 7 7z',
  help: 'M5.5 5.8a2.5 2.5 0 1 1 3.8 2.1C8.5 8.4 8 8.8 8 9.8M8 12.5v.1',
  file: 'M3.5 2h6l3 3v9h-9zM6 8h4M6 11h4',
  watch: 'M8 8v.1M5.2 5.2a4 4 0 0 0 0 5.6M10.8 5.2a4 4 0 0 1 0 5.6M3 3a7 7 0 0 0 0 10M13 3a7 7 0 0 1 0 10',
};

export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon ${name}`} viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  onClick: () => void;
  disabled?: boolean;
  class?: string;
}

export function IconButton({ icon, label, class: extra = '', ...rest }: IconButtonProps) {
  return (
    <button type="button" class={`square ${extra}`} aria-label={label} title={label} {...rest}>
      <Icon name={icon} />
    </button>
  );
}

export function MarkIcon({ mark, ink = MARKS[mark].ink, opacity }: Partial<Look> & { mark: MarkName }) {
  const { path, isHollow }: Mark = MARKS[mark];
  const colour = `var(--${ink})`;
  return (
    <svg class="mark" opacity={opacity} viewBox="-9 -9 18 18" aria-hidden="true">
      <path
        d={path}
        fill={isHollow ? 'none' : colour}
        stroke={isHollow ? colour : 'none'}
        stroke-width="1.5"
        stroke-linecap="round"
      />
    </svg>
  );
}

const SAMPLES = {
  ellipse: <ellipse rx="8.5" ry="4.5" transform="rotate(-25)" fill="currentColor" fill-opacity="0.15" />,
  prior: <circle r="7" stroke-dasharray="2.5 3" />,
  range: <path d="M-8 6Q-2-6 8-5" opacity="0.6" />,
  outlier: <path d="M-8 6Q-2-6 8-5" stroke-dasharray="4 3.5" />,
  clutter: <path d="M0-5.5V5.5" stroke-width="2" />,
  mistake: <circle r="7" stroke-dasharray="3 2.5" stroke-width="1.5" />,
  outside: <rect x="-7" y="-6" width="14" height="12" rx="2" fill="var(--outside)" stroke-opacity="0.5" />,
  path: <path d="M-8 5L-3-3L3 2L8-4" />,
  cloud: <path d="M-5 3h.1M-1-4h.1M0 1h.1M5-2h.1M4 5h.1M-6-3h.1" stroke-width="2.5" />,
};

export type SampleName = keyof typeof SAMPLES;

export function LineSample({ name, ink }: { name: SampleName; ink: Ink }) {
  return (
    <svg class="mark sample" viewBox="-9 -9 18 18" style={{ color: `var(--${ink})` }} aria-hidden="true">
      {SAMPLES[name]}
    </svg>
  );
}
