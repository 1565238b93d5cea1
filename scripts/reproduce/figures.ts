import * as Plot from '@observablehq/plot';
import { times } from '../../test/support/scenes.ts';
import { COLOURS, writeFigure } from '../svg.ts';
import { average } from '../../test/support/experiments.ts';
import { CDF_PRIOR_VARIANCES, PAPER_ITERATIONS } from './experiments.ts';

const { blue, orange, green, red, pink, sky, grey } = COLOURS;
const DASHED = '6 4';
const DOTTED = '2 3';
const line = (label, colour, points, dash = undefined) => ({ label, colour, points, dash });
const log = (label) => ({
  label,
  type: 'log',
  tickFormat: (value) =>
    /^0*\.?0*[13]0*$/.test(`${+value.toPrecision(3)}`) ? `${+value.toPrecision(3)}` : '',
});
const ERROR = { label: 'error (m)', domain: [0, 8] };
const SHARE = { label: 'share of errors below', domain: [0, 1] };
const NOISE = log('noise variance (m²)');
const PRIOR = log("receivers' prior variance (m²)");
const MSE = log('MSE (m²)');

function cdf(trials, list) {
  const errors = trials.flatMap((trial) => trial[list]);
  return times(81, (i) => [i / 10, average(errors.map((error) => +(error <= i / 10)))]);
}

function draw(file, panels) {
  const legend = new Map(panels.flatMap(({ lines }) => lines.map((one) => [one.label, one])));
  const plots = panels.map(({ lines, ...options }) => ({
    width: Math.floor(900 / panels.length),
    height: 320,
    marginTop: 24,
    marginBottom: 42,
    marginLeft: 50,
    grid: true,
    ...options,
    marks: lines.map(({ points, colour, dash }) =>
      Plot.line(points, {
        stroke: colour,
        strokeWidth: 2,
        strokeDasharray: dash,
        marker: points.length < 12 && !dash ? 'dot' : undefined,
      }),
    ),
  }));
  writeFigure(file, plots, [...legend.values()]);
}

export function drawFigures(folder, results, timings, counts) {
  const { engines, manyParticles, byIteration, byUncertainty, byNoise, byTargetCount, byPrior } = results;
  const series = (points, name, node) => points.map((point) => [point.x, point[name][node]]);

  const few = (name) => engines[name].slice(0, manyParticles.length);
  draw(`${folder}/cdf.svg`, [
    {
      heading: 'Targets',
      x: ERROR,
      y: SHARE,
      lines: [
        line('parametric', blue, cdf(engines.parametric, 'targets')),
        line('particle, 100, swarm', orange, cdf(engines.particle, 'targets'), DASHED),
        line('tse', red, cdf(engines.tse, 'targets')),
        line('ekf', 'black', cdf(engines.ekf, 'targets'), DOTTED),
      ],
    },
    {
      heading: 'Receivers',
      x: ERROR,
      y: SHARE,
      lines: [
        line('parametric', blue, cdf(engines.parametric, 'receivers')),
        line('particle, 100, swarm', orange, cdf(engines.particle, 'receivers'), DASHED),
        line('prior', grey, cdf(engines.tse, 'receivers'), DOTTED),
      ],
    },
    {
      heading: `Targets, first ${manyParticles.length} draws`,
      x: ERROR,
      y: SHARE,
      lines: [
        line(`particle, ${counts.particles}, no swarm`, green, cdf(manyParticles, 'targets')),
        line('particle, 100, swarm', orange, cdf(few('particle'), 'targets'), DASHED),
      ],
    },
  ]);

  const convergence = (name) => times(PAPER_ITERATIONS + 1, (i) => [i, rmseAt(byIteration[name], i)]);
  draw(`${folder}/iterations.svg`, [
    {
      heading: 'Target error by iteration',
      x: { label: 'iteration' },
      y: { label: 'RMSE (m)', nice: true },
      lines: [
        line('gaussian', grey, convergence('gaussian')),
        line('parametric', blue, convergence('parametric')),
        line('particle', orange, convergence('particle'), DASHED),
      ],
    },
  ]);

  draw(
    `${folder}/uncertainty.svg`,
    CDF_PRIOR_VARIANCES.map((variance, i) => ({
      heading: `Prior variance ${variance} m²`,
      x: ERROR,
      y: SHARE,
      lines: [
        line('parametric', blue, cdf(byUncertainty[i].parametric, 'targets')),
        line('tse', red, cdf(byUncertainty[i].tse, 'targets')),
      ],
    })),
  );

  const noisePanels = (node, heading, others) =>
    Object.entries(byNoise).map(([variance, points]) => ({
      heading: `${heading}, prior variance ${variance} m²`,
      x: NOISE,
      y: MSE,
      lines: [
        ...others(points, +variance),
        line('parametric, 40 iterations', sky, series(points, 'parametric, 40 iterations', node)),
        line('parametric', blue, series(points, 'parametric', node)),
        line('bound', 'black', series(points, 'bound', node), DASHED),
      ],
    }));
  draw(
    `${folder}/noise-target.svg`,
    noisePanels('target', 'Target (30, 40)', (points) => [line('tse', red, series(points, 'tse', 'target'))]),
  );
  const priorLine = (points) => [line('prior', grey, series(points, 'tse', 'receiver'), DOTTED)];
  draw(
    `${folder}/noise-receiver.svg`,
    noisePanels('receiver', 'Receiver (10, 40)', priorLine).map((panel) => ({
      ...panel,
      y: { label: 'MSE (m²)', zero: true, nice: true },
    })),
  );

  draw(`${folder}/target-count.svg`, [
    {
      heading: 'Target (30, 40), by parametric',
      x: NOISE,
      y: MSE,
      lines: Object.entries(byTargetCount).flatMap(([count, points], i) => [
        line(
          count === '1' ? 'alone' : `${count} targets`,
          [green, pink, blue][i],
          series(points, 'parametric', 'target'),
        ),
        line(
          count === '1' ? 'its bound' : `bound with ${count}`,
          [green, pink, blue][i],
          series(points, 'bound', 'target'),
          DASHED,
        ),
      ]),
    },
  ]);

  const byPriorLines = (node) => [
    line('parametric', blue, series(byPrior, 'parametric', node)),
    line('bound', 'black', series(byPrior, 'bound', node), DASHED),
  ];
  draw(`${folder}/prior.svg`, [
    {
      heading: 'Target (30, 40)',
      x: PRIOR,
      y: MSE,
      lines: [
        line('tse', red, series(byPrior, 'tse', 'target')),
        ...byPriorLines('target'),
        line(
          'bound with exact receivers',
          green,
          byPrior.map(({ x, trusting }) => [x, trusting]),
          DOTTED,
        ),
      ],
    },
    {
      heading: 'Receiver (10, 40)',
      x: PRIOR,
      y: MSE,
      lines: [...priorLine(byPrior), ...byPriorLines('receiver')],
    },
  ]);

  const colours = { gaussian: grey, parametric: blue, particle: orange, tse: red, ekf: green };
  const time = log('time (ms)');
  draw(`${folder}/time.svg`, [
    {
      heading: 'By size (parametric: 40 iterations; particle: 4)',
      x: log('targets'),
      y: time,
      lines: Object.entries(timings.bySize).map(([name, points]) => line(name, colours[name], points)),
    },
    {
      heading: 'By particles, 4 iterations',
      x: log('particles'),
      y: time,
      lines: [
        line('particle', orange, timings.byParticles.swarm),
        line('particle, no swarm', 'black', timings.byParticles.plain, DASHED),
      ],
    },
  ]);
}

/** A solve that stopped early stays where it stopped. */
export function rmseAt(trials, iteration) {
  return Math.sqrt(
    average(
      trials
        .flatMap(({ history }) => history[Math.min(iteration, history.length - 1)])
        .map((error) => error ** 2),
    ),
  );
}
