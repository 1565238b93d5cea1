// Convergence: how far beliefs still move at each iteration and, where the truth is known, how far off they are.
import { useSignal } from '@preact/signals';
import { extent } from 'd3-array';
import { scaleLinear, scaleLog, scaleSymlog } from 'd3-scale';
import { useRef } from 'preact/hooks';
import type { Snapshot } from '../display/run.ts';
import { figure } from '../display/words.ts';
import { lastIteration, moment } from '../state/playback.ts';
import type { Trial } from '../state/store.ts';
import { Switch } from './switch.tsx';

const [WIDTH, HEIGHT] = [308, 104];
const [LEFT, RIGHT, TOP, BOTTOM] = [38, WIDTH - 10, 8, HEIGHT - 20];
/** Beyond this the iterations go on a logarithmic axis, and lose their dots. */
const FEW_ITERATIONS = 40;
/** A change of exactly zero has no logarithm. */
const LEAST_CHANGE = 1e-6;

const MEASURES = {
  Step: {
    about: 'Largest step of any node, in standard deviations',
    limitName: 'tolerance',
    ofOne: (sigmas: number) => `One step, of ${sigmas > LEAST_CHANGE ? '' : 'under '}${figure(sigmas)} σ`,
    of: ({ iteration, change }: Snapshot) => (iteration > 0 ? Math.max(change, LEAST_CHANGE) : undefined),
  },
  Error: {
    about: 'Root mean square error of the targets, in metres',
    limitName: 'bound',
    ofOne: (errorMetres: number) => `An error of ${figure(errorMetres)} m`,
    of: ({ errorMetres }: Snapshot) => errorMetres,
  },
};
type MeasureName = keyof typeof MEASURES;

function valueAxis(name: MeasureName, values: number[]) {
  const [low = 0.01, high = 1] = extent(values);
  if (name === 'Error') {
    const y = scaleLinear([0, 1.1 * high || 1], [BOTTOM, TOP]).nice(3);
    return { y, ticks: y.ticks(3) };
  }
  const first = Math.floor(Math.log10(low));
  const last = Math.max(first + 1, 0, Math.ceil(Math.log10(high)));
  const stride = Math.ceil((last - first) / 4);
  const powers = Array.from({ length: Math.floor((last - first) / stride) + 1 }, (_, i) => last - i * stride);
  return {
    y: scaleLog([10 ** first, 10 ** last], [BOTTOM, TOP]),
    ticks: powers.map((power) => Number(`1e${power}`)),
  };
}

function iterationAxis(last: number) {
  if (last > FEW_ITERATIONS)
    return {
      x: scaleSymlog([0, last], [LEFT, RIGHT]),
      ticks: [0, 1, 10, 100, 1000, 10_000].filter((tick) => tick <= last),
    };
  const x = scaleLinear([0, Math.max(last, 1)], [LEFT, RIGHT]);
  return { x, ticks: x.ticks(6).filter(Number.isInteger) };
}

const tickText = (value: number) =>
  value !== 0 && (value < 1e-3 || value >= 1e5) ? value.toExponential() : value;

export function Chart({
  trial: { run, rival, truth, trails },
  boundMetres,
}: {
  trial: Trial;
  boundMetres?: number;
}) {
  const chosen = useSignal<MeasureName>('Step');
  const name = truth ? chosen.value : 'Step';
  const measure = MEASURES[name];
  const limit = name === 'Step' ? run.outcome?.result.summary.tolerance : boundMetres;
  const lines = [rival, run].map((of) =>
    (of?.snapshots ?? []).flatMap((snapshot) => {
      const value = measure.of(snapshot);
      return value === undefined ? [] : [{ iteration: snapshot.iteration, value }];
    }),
  );
  const { x, ticks: iterations } = iterationAxis(lastIteration.value);
  const { y, ticks } = valueAxis(name, [
    ...lines.flat().map(({ value }) => value),
    ...(limit ? [limit] : []),
  ]);
  // On a channel a chart stays once it is needed, or it would come and go and shake the table below.
  const isNeeded = useRef(false);
  isNeeded.current = lines.some((points) => points.length > 1) || (isNeeded.current && !!trails);
  const heading = (
    <div class="heading">
      <h3>Convergence</h3>
      {truth && <Switch names={['Step', 'Error']} chosen={name} onChoose={(next) => (chosen.value = next)} />}
    </div>
  );
  if (!isNeeded.current) {
    const only = lines[1].at(0);
    return (
      <section class="convergence">
        {heading}
        <p class="muted tally">
          {only ? measure.ofOne(only.value) : 'No steps to show'}
          {only && limit ? `; the ${measure.limitName} is ${figure(limit)}.` : '.'}
        </p>
      </section>
    );
  }
  return (
    <section class="convergence">
      {heading}
      <svg
        class="chart"
        viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
        role="img"
        aria-label={`${measure.about}, by iteration`}
      >
        {ticks.map((tick) => (
          <g key={tick} transform={`translate(0 ${y(tick)})`}>
            <line class="grid" x1={LEFT} x2={RIGHT} />
            <text x={LEFT - 6} dy="0.35em" text-anchor="end">
              {tickText(tick)}
            </text>
          </g>
        ))}
        {iterations.map((tick) => (
          <text key={tick} x={x(tick)} y={HEIGHT - 4} text-anchor="middle">
            {tick}
          </text>
        ))}
        {!!limit && (
          <g transform={`translate(0 ${y(limit)})`}>
            <line class="limit" x1={LEFT} x2={RIGHT} />
            <text
              x={name === 'Step' ? LEFT + 4 : RIGHT - 6}
              text-anchor={name === 'Step' ? 'start' : 'end'}
              y={y(limit) < TOP + 12 ? 12 : -4}
            >
              {measure.limitName}
            </text>
          </g>
        )}
        <Cursor x={x} />
        {lines.map((points, index) => (
          <g key={index} class={index === 0 ? 'line rival' : 'line'}>
            <polyline
              points={points.map(({ iteration, value }) => `${x(iteration)},${y(value)}`).join(' ')}
            />
            {points.length <= FEW_ITERATIONS &&
              points.map(({ iteration, value }) => (
                <circle key={iteration} cx={x(iteration)} cy={y(value)} r="2.5" />
              ))}
          </g>
        ))}
      </svg>
      <p class="muted caption">{measure.about}</p>
    </section>
  );
}

/** Apart from the chart, so that playing moves one line and draws nothing else again. */
function Cursor({ x }: { x: (iteration: number) => number }) {
  return <line class="cursor" x1={x(moment.value)} x2={x(moment.value)} y1={TOP} y2={BOTTOM} />;
}
