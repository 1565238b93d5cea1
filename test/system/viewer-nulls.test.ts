// The viewer with pasted requests that have misses, nulls and no heights.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readCase } from '../support/requests.ts';
import { useViewer } from '../support/viewer.ts';

const viewer = useViewer();
const unlabelled = JSON.parse(
  readFileSync(new URL('../../examples/unlabelled.json', import.meta.url), 'utf8'),
);
const beacons = readCase('geodetic-beacons').request;
const [first, ...others] = beacons.receivers;
const withoutAlt = {
  ...beacons,
  defaultAlt: first.position.alt,
  receivers: [{ ...first, position: { ...first.position, alt: undefined }, sigma: 1 }, ...others],
};

it.each([
  ['labelled', readCase('paper').request],
  ['unlabelled', unlabelled],
  ['geodetic', withoutAlt],
])('shows one that is %s', async (name, request) => {
  const { measurements, receivers } = request;
  const padded = {
    ...{ transmitters: null, targets: null, engine: null, include: null, detection: null, calibration: null },
    ...request,
    receivers: receivers.map((receiver) => ({ sigma: null, covariance: null, biasSigma: null, ...receiver })),
    measurements: [{ ...measurements[0], range: null }, ...measurements].map((measurement) => ({
      ...{ target: null, transmitter: null, kind: null, toa: null },
      ...measurement,
    })),
  };
  const { page, submit, settled, text } = await viewer.open();
  await settled();
  await submit(JSON.stringify(request));
  await expect.poll(() => text('body')).toContain('solved exactly as written. Its truth');
  const expected = await text('table');
  await submit(JSON.stringify(padded));
  await expect.poll(() => text('body')).toContain('Some ranges were missed');
  expect(await text('table')).toBe(expected);
  await page.locator('tbody tr').first().click();
  expect(await text('body')).not.toMatch(/NaN|null|undefined/);
});
