// Names only what the plot now holds.
import { STATUS_NAMES } from '../display/words.ts';
import { type Ink, type MarkName, markOf } from '../plot/marks.ts';
import { detections, layers, rivalEngine, selectedRanges, trial } from '../state/store.ts';
import { LineSample, MarkIcon, type SampleName } from './icons.tsx';

const MARK_NAMES: Readonly<Partial<Record<MarkName, string>>> = {
  transmitter: 'Transmitter',
  receiver: 'Receiver',
  ok: 'Target',
  ambiguous: STATUS_NAMES.ambiguous,
  alternative: 'Second solution',
  weak_geometry: STATUS_NAMES.weak_geometry,
  poor_fit: STATUS_NAMES.poor_fit,
  ghost: 'Ghost',
  missed: 'Missed',
  outlier: 'Has an outlier',
  truth: 'Truth',
};

export function Legend() {
  const { run, rival, truth, priors, trails, request } = trial.value ?? {};
  const nodes = run?.latestNodes ?? [];
  const shown = layers.value;
  const marks = new Set(nodes.map(markOf));
  if (nodes.some(({ verdict }) => verdict?.alternatives.length)) marks.add('alternative');
  if (nodes.some(({ verdict }) => verdict?.hasOutliers)) marks.add('outlier');
  const ranges = shown.ranges ? selectedRanges.value : [];
  if (truth && shown.truth) marks.add('truth');
  const lines: [SampleName, Ink, string, unknown][] = [
    ['ellipse', 'muted', '95% ellipse', run],
    ['prior', 'receiver', 'Prior', shown.priors && priors?.size],
    ['range', 'target', 'Ranges', ranges.length],
    ['outlier', 'fault', 'Outlier', ranges.some(({ residual }) => residual?.outlier)],
    ['path', 'target', trails ? 'Trail' : 'Path', shown.paths && (trails ?? (run && run.lastIteration > 1))],
    ['cloud', 'target', 'Particles', nodes.some(({ cloud }) => cloud)],
    ['clutter', 'muted', 'Clutter', detections.value.some(({ target }) => !target)],
    [
      'mistake',
      'fault',
      'Misplaced range',
      shown.truth && detections.value.some(({ isMistaken }) => isMistaken),
    ],
    ['outside', 'muted', 'Outside the region', request?.fields.region],
  ];
  return (
    <ul class="legend" aria-label="Legend">
      {(Object.keys(MARK_NAMES) as MarkName[])
        .filter((mark) => marks.has(mark))
        .map((mark) => (
          <li key={mark}>
            <MarkIcon mark={mark} />
            {MARK_NAMES[mark]}
          </li>
        ))}
      {rival?.space && !rival.problem && (
        <li>
          <MarkIcon mark="rival" />
          By {rivalEngine.value}
        </li>
      )}
      {lines
        .filter(([, , , isShown]) => isShown)
        .map(([sample, ink, name]) => (
          <li key={sample}>
            <LineSample name={sample} ink={ink} />
            {name}
          </li>
        ))}
    </ul>
  );
}
