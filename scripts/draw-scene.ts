// `npm run picture`: the README's picture, from a real solve of examples/paper-scene.json.
import { readFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
import { localize } from '../src/index.ts';
import { PAPER_RECEIVERS, PAPER_TARGETS, times } from '../test/support/scenes.ts';
import { COLOURS, writeFigure } from './svg.ts';

const request = JSON.parse(readFileSync('examples/paper-scene.json', 'utf8'));
const result = localize(request);
const priors = localize({ ...request, measurements: [] }).receivers;
const mirror = localize({
  receivers: [20, 55, 90].map((x, id) => ({ id, position: [x, 0] })),
  rangeSigma: 2,
  measurements: [20, 55, 90].map((x, receiver) => ({
    target: 't',
    receiver,
    range: 50 + Math.hypot(x - 40, 30),
  })),
});

function outline({ mean, covariance: [[xx, xy], [, yy]] }) {
  const radius = Math.sqrt(-2 * Math.log(0.05));
  const [a, b, c] = [Math.sqrt(xx), xy / Math.sqrt(xx), Math.sqrt(yy - (xy * xy) / xx)];
  return times(49, (i) => {
    const [u, v] = [radius * Math.cos((Math.PI * i) / 24), radius * Math.sin((Math.PI * i) / 24)];
    return [mean[0] + a * u, mean[1] + b * u + c * v];
  });
}

const ellipses = (nodes, colour) =>
  nodes.map((node) => Plot.line(outline(node), { stroke: colour, fill: colour, fillOpacity: 0.2 }));
const echoes = (target, receivers) =>
  receivers.map(({ mean }) => Plot.line([[0, 0], target, mean], { stroke: '#bbb', strokeWidth: 0.7 }));
const transmitter = Plot.dot([[0, 0]], { symbol: 'triangle', r: 6, fill: COLOURS.green });
const panel = (heading, bottom, marks) => ({
  heading,
  width: 400,
  height: 390,
  marginTop: 24,
  marginBottom: 40,
  marginLeft: 44,
  marginRight: 30,
  x: { label: 'x (m)', domain: [-8, 104], ticks: 5 },
  y: { label: 'y (m)', domain: [bottom, bottom + 112], ticks: 5 },
  grid: true,
  marks,
});
const solutions = [mirror.targets[0], ...mirror.targets[0].alternatives];

writeFigure(
  'docs/images/scene.svg',
  [
    panel('Three targets, five rough receivers', -8, [
      echoes(result.targets[0].mean, result.receivers),
      priors.map((node) =>
        Plot.line(outline(node), { stroke: COLOURS.grey, strokeDasharray: '3 3', strokeWidth: 1 }),
      ),
      ellipses(result.receivers, COLOURS.blue),
      ellipses(result.targets, COLOURS.red),
      Plot.dot([...PAPER_TARGETS, ...PAPER_RECEIVERS], { r: 2, fill: 'black' }),
      transmitter,
    ]),
    panel('Sensors on a line: both answers', -56, [
      solutions.map(({ mean }) => echoes(mean, mirror.receivers)),
      ellipses(solutions, COLOURS.red),
      Plot.text(solutions, {
        x: ({ mean }) => mean[0] + 13,
        y: ({ mean }) => mean[1] * 1.15,
        text: ({ probability }) => `${Math.round(100 * probability)}%`,
      }),
      Plot.dot(
        mirror.receivers.map(({ mean }) => mean),
        { r: 4, fill: COLOURS.blue },
      ),
      Plot.dot([[40, 30]], { r: 2, fill: 'black' }),
      transmitter,
    ]),
  ],
  [
    { label: 'target, 95%', colour: COLOURS.red },
    { label: 'receiver, 95%', colour: COLOURS.blue },
    { label: "receiver's prior", colour: COLOURS.grey, dash: '3 3' },
    { label: 'transmitter', colour: COLOURS.green, glyph: '▲' },
    { label: 'truth', colour: 'black', glyph: '•' },
  ],
);
