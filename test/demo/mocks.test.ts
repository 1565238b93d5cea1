import { afterEach, describe, expect, it } from 'vitest';
import { sceneOfRequest, sceneOfStream, startMocks } from '../../src/demo/mocks/mocks.ts';
import { simulateScans, streamScans } from '../../src/index.ts';

const START = 1_760_000_000;
const scan = (after, detections = []) => ({ time: START + after, receiver: 'roof', detections });
const REQUEST = {
  receivers: [{ id: 'roof', position: { lat: 0, lon: 0, alt: 0 } }],
  transmitters: [{ id: 'tower', position: { lat: 0, lon: 0, alt: 300 } }],
  rangeKind: 'excess',
  // A wavelength of 2 m.
  detection: { links: [{ receiver: 'roof', frequency: 149_896_229, maxRange: 30_000, minRangeRate: 30 }] },
  scans: [scan(1, [{ range: 31_079, rangeRate: 145.019 }]), scan(2), scan(3), scan(4)],
  references: [
    { time: START + 1, id: 'a', position: { lat: 1, lon: 2, alt: 3048 }, velocity: [-102.889, 0, 3.25] },
    { time: START + 1, id: 'b', position: { lat: 3, lon: 4, alt: 0 } },
  ],
};

let mocks;
let seconds;
afterEach(() => mocks.close());

async function start(scene = sceneOfRequest(REQUEST), options = {}) {
  seconds = 0;
  mocks = await startMocks(scene, { nowMs: () => 1000 * (START + seconds), ...options });
  return mocks.receivers[0];
}
const read = async (url) => (await fetch(url, { headers: { connection: 'close' } })).text();
const frameOf = (mock) => read(`${mock.url}/api/detection`);
const configOf = async (mock) => JSON.parse(await read(`${mock.url}/api/config`));

describe('a mock blah2', () => {
  it('is empty until an integration ends, then sends its first frame after `undefined`, as HTML', async () => {
    const mock = await start();
    seconds = 1.24;
    expect(await frameOf(mock)).toBe('');
    expect(mocks.nextMs()).toBe(1760000001250);
    seconds = 1.25;
    const response = await fetch(`${mock.url}/api/detection`);
    expect(response.headers.get('content-type')).toMatch(/^text\/html/);
    expect(await response.text()).toBe(
      'undefined{"timestamp":1760000001250,"delay":[31.07],"doppler":[-72.5],"snr":[8.52]}',
    );
    seconds = 2.5;
    expect(await frameOf(mock)).toBe('{"timestamp":1760000002250,"delay":[],"doppler":[],"snr":[]}');
    expect(await read(`${mock.url}/api/timestamp`)).toBe('1760000002250');
  });

  it('states its geometry, and its limits in bins and hertz', async () => {
    expect(await configOf(await start())).toMatchObject({
      capture: { fc: 149_896_229, fs: 2e6 },
      process: { data: { cpi: 0.5 }, ambiguity: { delayMax: 201 }, detection: { minDoppler: 15 } },
      location: { rx: { name: 'roof' }, tx: { latitude: 0, longitude: 0, altitude: 300, name: 'tower' } },
    });
  });

  it('takes the baseline from a whole path', async () => {
    const mock = await start(sceneOfRequest({ ...REQUEST, rangeKind: 'bistatic' }));
    seconds = 1.5;
    expect(await frameOf(mock)).toContain('"delay":[30.77]');
  });

  it('as the fork, gives no geometry and no prefix', async () => {
    const mock = await start();
    mock.isFork = true;
    seconds = 1.5;
    expect(await configOf(mock)).toEqual({ truth: { adsb: { enabled: false } } });
    expect(await frameOf(mock)).toMatch(/^\{/);
  });

  it('repeats its frame while stalled, and stamps frames by its own clock', async () => {
    const mock = await start();
    seconds = 2.5;
    mock.stall();
    seconds = 3.5;
    expect(await frameOf(mock)).toContain('1760000002250');
    mock.resume();
    mock.clockOffsetSeconds = 3600;
    seconds = 4.5;
    expect(await frameOf(mock)).toContain('1760003604250');
    expect(mocks.nextMs()).toBeUndefined();
  });

  it('goes away, and returns at the same address as if newly started', async () => {
    const mock = await start();
    const { url } = mock;
    await mock.stop();
    await expect(frameOf({ url })).rejects.toThrow();
    seconds = 2.5;
    await mock.start();
    expect(await frameOf({ url })).toBe('');
    seconds = 3.5;
    expect(await frameOf({ url })).toMatch(/^undefined\{"timestamp":1760000003250/);
  });

  it('plays a stream as it plays the same run whole, shifted to the present', async () => {
    const options = { form: 'geodetic', seconds: 5, referenceShare: 1 };
    const answers = [];
    for (const scene of [
      sceneOfStream(streamScans(options)),
      sceneOfRequest(simulateScans(options).request),
    ]) {
      await start(scene, { shiftSeconds: START });
      seconds = 10;
      answers.push(await Promise.all([...mocks.receivers.map(frameOf), read(mocks.adsb.url)]));
      await mocks.close();
    }
    expect(answers[0]).toEqual(answers[1]);
    expect(answers[0][4]).toContain('"timestamp":176000000');
  });
});

describe('the mock ADS-B decoder', () => {
  it('writes feet, knots and ages, omits what is unknown, and forgets the silent', async () => {
    await start();
    mocks.adsb.callsigns.set('a', 'BAW1');
    seconds = 3.5;
    const { now, aircraft } = JSON.parse(await read(mocks.adsb.url));
    expect(now).toBe(START + 3.5);
    expect(aircraft[0]).toMatchObject({
      flight: 'BAW1    ',
      lat: 1,
      lon: 2,
      alt_geom: 10_000,
      seen_pos: 2.5,
    });
    expect(aircraft[0]).toMatchObject({ gs: 200, track: 270, geom_rate: 640 });
    expect(aircraft[1]).not.toHaveProperty('gs');
    expect(aircraft[2]).not.toHaveProperty('lat');
    seconds = 70;
    expect(JSON.parse(await read(mocks.adsb.url)).aircraft).toHaveLength(1);
  });

  it('serves its last file while stalled', async () => {
    await start();
    mocks.adsb.stall();
    seconds = 5;
    expect(JSON.parse(await read(mocks.adsb.url)).now).toBe(START);
  });
});
