// What a /track request is told of keys that it does not have, and what other requests are told of its keys.
import { expect, it } from 'vitest';
import { trackRequestSchema } from '../../src/api/schemas/track-request.ts';
import { unlabelledRequestSchema } from '../../src/api/schemas/unlabelled.ts';
import { validator } from '../../src/api/validate.ts';
import { paperRequest, refusalOf } from '../support/requests.ts';

const validate = validator(trackRequestSchema);
const [SCAN, DETECTION, LINK, REFERENCE] = [
  '/scans/0',
  '/scans/0/detections/0',
  '/detection/links/0',
  '/references/0',
];

function hintFor(path, key) {
  const request = {
    receivers: [{ id: 'a', position: [0, 0] }],
    detection: { links: [{ receiver: 'a' }] },
    references: [{ time: 0, id: 'p', position: [1, 1] }],
    scans: [{ time: 0, receiver: 'a', detections: [{}] }],
  };
  path.split('/').reduce((at, step) => (step ? (at[step] ??= {}) : at), request)[key] = 1;
  try {
    validate(request);
  } catch ({ problem }) {
    return problem.errors.find(({ pointer }) => pointer === `${path}/${key}`).detail;
  }
}

it.each([
  ['', 'measurements', 'tracking takes `scans`'],
  ['', 'targets', 'no starting guess'],
  ['', 'engine', 'belongs to POST /localize'],
  ['', 'frequency', 'on each of `detection.links`'],
  ['', 'dopplerSigma', 'by the wavelength'],
  ['', 'links', 'goes in `detection`'],
  ['', 'report_every_ms', 'by 0.001, and give `reportEvery`'],
  ['', 'tx', '`scans`, even with one item'],
  ['/motion', 'maneuverSeconds', 'did you mean "manoeuvreSeconds"'],
  ['/detection', 'maxRange', 'each of `links`'],
  ['/state', 'tracks', '`state` exactly as it was returned'],
  [SCAN, 'timestamp', 'give `time`, in seconds'],
  [SCAN, 'range', 'goes in `detections`'],
  [DETECTION, 'velocity', '`rangeRate`, in metres a second, positive as the path grows'],
  [DETECTION, 'rate', '`rangeRate`, in metres a second'],
  [DETECTION, 'range_rate_kmh', '`rangeRate`, in metres a second'],
  [DETECTION, 'doppler_mps', '`rangeRate`, in metres a second'],
  [DETECTION, 'range_rate', 'did you mean "rangeRate"'],
  [DETECTION, 'doppler_khz', '`doppler`, in hertz'],
  [DETECTION, 'rate_std', '`rangeRateSigma`'],
  [DETECTION, 'time', 'the `time` of its scan'],
  [DETECTION, 'kind', "the request's `rangeKind`"],
  [DETECTION, 'distance', "the request's `rangeKind` is `direct`"],
  [DETECTION, 'snr', 'goes in `meta`'],
  [LINK, 'fc', '`frequency`, in hertz'],
  [LINK, 'max_range_km', 'by 1000, and give `maxRange`'],
  [LINK, 'minDoppler', 'times the wavelength'],
  [LINK, 'clockOffset', '`timeSigma`'],
  [REFERENCE, 'hex', 'is `id`'],
  [REFERENCE, 'gs', '`velocity` in metres a second'],
  [REFERENCE, 'lat', 'go in `position`'],
])('%s/%s is told %j', (path, key, words) => {
  expect(hintFor(path, key)).toContain(words);
});

it.each(['scans', 'motion', 'state'])('%s in a request of one instant points to /track', (key) => {
  expect(refusalOf({ ...paperRequest(), [key]: [] }).detail).toContain('POST /track');
});

it.each(['doppler', 'rangeRate', 'time'])('%s on a measurement points to /track', (key) => {
  const request = paperRequest();
  request.measurements[0][key] = 1;
  expect(refusalOf(request).detail).toContain('POST /track');
});

it("sends a tracking link's keys in an unlabelled request to /track", () => {
  const detection = { links: [{ receiver: 'a', frequency: 2e8 }] };
  const request = { receivers: [{ id: 'a', position: [0, 0] }], measurements: [], detection };
  expect(() => validator(unlabelledRequestSchema)(request)).toThrow(
    /^\/detection\/links\/0\/frequency .*POST \/track/,
  );
});
