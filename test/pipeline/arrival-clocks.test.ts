// Times of arrival since 1970, as strings, lose no digit.
import { describe, expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { expectSameBeliefs } from '../support/beliefs.ts';
import { refusalOf } from '../support/requests.ts';
import { ringScene } from '../support/scenes.ts';

const LIGHT_METRES_PER_SECOND = 299_792_458;
const PICOSECONDS = 10n ** 12n;
/** Two microseconds before a new year, so that the arrivals fall on both sides of it. */
const EMITTED = BigInt(Date.UTC(2031, 0, 1) / 1000) * PICOSECONDS - 2_000_000n;

const fractionOf = (time) => String(time % PICOSECONDS).padStart(12, '0');
const decimal = (time) => `${time / PICOSECONDS}.${fractionOf(time)}`;
const iso = (time, hours = 0, zone = 'Z') =>
  `${new Date(1000 * (Number(time / PICOSECONDS) + 3600 * hours)).toISOString().slice(0, 19)}.${fractionOf(time)}${zone}`;

function picosecondsOf(text) {
  const [whole, fraction = ''] = text.replace('Z', '').split('.');
  const seconds = whole.includes('T') ? Date.parse(`${whole}Z`) / 1000 : whole;
  return BigInt(seconds) * PICOSECONDS + BigInt(fraction.padEnd(12, '0').slice(0, 12));
}

const scene = ringScene(new Random(1), 3, 7, { kind: 'direct', noise: 0.03, receiverSigma: 0.05 }).request;
/** The targets emit a day apart. */
const emittedBy = (target) => EMITTED + BigInt(86_400 * target.slice(1)) * PICOSECONDS;
const stamped = (write) => ({
  ...scene,
  emission: 'unknown',
  measurements: scene.measurements.map(({ range, ...link }, row) => {
    const travel = Math.round((1e12 * range) / LIGHT_METRES_PER_SECOND);
    return { ...link, toa: write(emittedBy(link.target) + BigInt(travel), row, travel) };
  }),
});
const sinceZero = () => stamped((_time, _row, travel) => travel / 1e12);

describe.each([
  ['decimal seconds', decimal, /^\d+\.\d+$/],
  ['ISO 8601', (time) => iso(time), /^20\d\d-.*Z$/],
  [
    'ISO 8601 in several zones',
    (time, row) => (row % 2 ? iso(time, 5.5, '+05:30') : iso(time, -8, '-08:00')),
    /^20\d\d-.*Z$/,
  ],
])('%s', (_, write, form) => {
  it('give what the same times since 0 give, and the time of emission to a few picoseconds', () => {
    const [actual, expected] = [stamped(write), sinceZero()].map((request) => localize(request));
    for (const list of ['targets', 'receivers']) expectSameBeliefs(actual[list], expected[list], 1e-4, 1e-6);
    actual.targets.forEach(({ id, emissionTime, offset }, index) => {
      const own = expected.targets[index].offset;
      expect(emissionTime).toMatch(form);
      const late = Number(picosecondsOf(emissionTime) - emittedBy(id));
      expect(Math.abs(late - (1e12 * own.mean) / LIGHT_METRES_PER_SECOND)).toBeLessThan(5);
      expect(offset.sigma).toBeCloseTo(own.sigma, 6);
      expect(offset.mean / LIGHT_METRES_PER_SECOND).toBeCloseTo(Number(emittedBy(id)) / 1e12, 5);
    });
  });
});

it('residuals are those of the times since 0', () => {
  const [actual, expected] = [stamped(decimal), sinceZero()].map((request) =>
    localize({ ...request, include: ['residuals'] }).residuals.map(({ residual }) => residual),
  );
  expect(actual).toEqual(expected.map((metres) => expect.closeTo(metres, 5)));
});

it.each([
  ['a number too coarse for its noise', stamped((time) => Number(decimal(time)))],
  ['a string where the emission is known', { ...stamped(decimal), emission: 'known' }],
  ...['', 'noon', '12,5', '2031-02-30T00:00:00Z', '2031-01-01T25:00:00Z', 'Infinity', '0x10'].map((text) => [
    JSON.stringify(text),
    stamped((time, row) => (row === 0 ? text : decimal(time))),
  ]),
])('refuses %s', (_, request) => {
  expect(refusalOf(request)).toMatchObject({
    status: 400,
    errors: expect.arrayContaining([expect.objectContaining({ pointer: '/measurements/0/toa' })]),
  });
});
