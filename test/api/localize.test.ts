import { expect, it } from 'vitest';
import { parseJson, stringifyJson } from '../../src/api/json.ts';
import { localize } from '../../src/index.ts';
import { meansOf, relativeDifference } from '../support/reference.ts';
import { paperRequest, readCase, savedForms, withoutTime } from '../support/requests.ts';

const means = (request) => meansOf(localize(request)).targets;

it.each([undefined, 343])('reads times as ranges, at the speed %s', (propagationSpeed) => {
  const request = paperRequest();
  const speed = propagationSpeed ?? 299_792_458;
  const measurements = request.measurements.map(({ range, ...link }) => ({
    ...link,
    toa: range / speed,
    toaSigma: 1 / speed,
  }));
  expect(
    relativeDifference(
      means({ receivers: request.receivers, measurements, propagationSpeed }),
      means(request),
    ),
  ).toBeLessThan(1e-10);
});

it('counts a link heard four times as one with half the noise', () => {
  const request = paperRequest();
  const measurements = [-1, 3, -2, 0].flatMap((by) =>
    request.measurements.map((link) => ({ ...link, range: link.range + by })),
  );
  const [repeated] = localize({ ...request, measurements, rangeSigma: 2 }).targets;
  const [once] = localize(request).targets;
  expect(relativeDifference([repeated.mean], [once.mean])).toBeLessThan(1e-4);
  expect(relativeDifference(repeated.covariance, once.covariance)).toBeLessThan(1e-3);
});

it('takes any string as an id, returns integers as strings, and keeps the order', () => {
  const request = paperRequest();
  const names = {
    r1: '__proto__',
    r2: 7,
    r3: '',
    r4: 'tx',
    r5: '<img onerror=x>',
    t1: 'constructor',
    t2: 7,
    t3: '__proto__',
  };
  const result = localize({
    rangeSigma: 1,
    targets: [{ id: '__proto__' }],
    receivers: request.receivers.map((receiver) => ({ ...receiver, id: names[receiver.id] })),
    measurements: request.measurements.map(({ target, receiver, range }) => ({
      target: names[target],
      receiver: String(names[receiver]),
      range,
    })),
  });
  expect(result.targets.map(({ id }) => id)).toEqual(['__proto__', 'constructor', '7']);
  expect(result.receivers.map(({ id }) => id)).toEqual(['__proto__', '7', '', 'tx', '<img onerror=x>']);
  expect(result.transmitters).toMatchObject([{ id: 'tx', mean: [0, 0] }]);
  expect(relativeDifference([result.targets[0].mean], [means(request)[2]])).toBeLessThan(1e-10);
});

it('returns each meta where it belongs, and none that was not given', () => {
  const request = { ...paperRequest(), meta: null, targets: [{ id: 't2', meta: [0, false] }] };
  request.receivers[1].meta = JSON.parse('{"__proto__": "mast"}');
  request.measurements[0].meta = 'snr 12';
  const result = localize(request);
  expect([result.meta, result.targets[0].meta]).toEqual([null, [0, false]]);
  expect(JSON.stringify(result.receivers[1].meta)).toBe('{"__proto__":"mast"}');
  for (const part of [result.targets[1], result.receivers[0], localize(paperRequest())])
    expect(part).not.toHaveProperty('meta');
});

it('returns the priors when nothing was heard', () => {
  const { receivers } = paperRequest();
  const result = localize({ receivers, measurements: [] });
  expect(result).toMatchObject({
    targets: [],
    warnings: [],
    summary: { converged: true, fit: { chiSquare: 0, pValue: null } },
  });
  expect(result.receivers[0]).toMatchObject({
    mean: receivers[0].position,
    covariance: [
      [9, 0],
      [0, 9],
    ],
  });
});

it.each(['paper', 'mirror', 'in-the-plane', 'multistatic-3d'])(
  'shows every iteration of %s, from the priors to the result',
  (name) => {
    const { request } = readCase(name);
    const seen = [];
    const { history, ...result } = localize(
      { ...request, include: ['history'] },
      { onIteration: (frame) => seen.push(frame) },
    );
    expect(withoutTime(result)).toEqual(withoutTime(localize(request)));
    expect(seen).toEqual(history);
    expect(history.map(({ iteration }) => iteration)).toEqual([
      ...Array(result.summary.iterations + 1).keys(),
    ]);
    expect(history[0].receivers.map(({ mean }) => mean)).toEqual(
      request.receivers.map(({ position }) => position),
    );
    expect(history.at(-1).change).toBeLessThanOrEqual(result.summary.tolerance);
    for (const list of ['targets', 'receivers', 'transmitters'])
      expect(result[list]).toMatchObject(history.at(-1)[list]);
  },
);

it.each(Object.entries(savedForms('{\n"id": "Göteborg 📡"\n}')))('reads %s', (_, bytes) => {
  expect(parseJson(bytes)).toEqual({ id: 'Göteborg 📡' });
});

it.each([
  ['line 2, column 9', Buffer.from('{\n"id": "G\xf6teborg"}', 'latin1')],
  ['line 3, column 1', Buffer.from('{\n"a": 1,\n}')],
  ['empty', Buffer.from(' \r\n')],
  ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0])],
])('says why bytes are not JSON: %s', (words, bytes) => {
  expect(() => parseJson(bytes)).toThrow(words);
});

it('keeps every digit of an integer beyond 2^53', () => {
  const text =
    '{"ns":1797835722185123457,"list":[-9007199254740993,0.12345678901234568,1e+21],"text":"\\", 12345678901234567890]"}';
  expect(stringifyJson(parseJson(Buffer.from(text)))).toBe(text);
});
