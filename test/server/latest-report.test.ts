import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { geoJsonReportSchema } from '../../src/api/formats/geojson-schema.ts';
import { aircraftFileSchema, receiverFileSchema, toAircraftFile } from '../../src/api/formats/readsb.ts';
import { LatestReports } from '../../src/runtime/latest-reports.ts';
import { expectProblem, serviceFor, useService } from '../support/service.ts';
import { trackClient, trackScene } from '../support/track-client.ts';

const GEO_JSON = 'application/geo+json';
const ON_EARTH = trackScene({ form: 'geodetic', seconds: 12 });

/** Resolves to the last report frame. */
async function publish({ url }, channel, { network, scans } = ON_EARTH, ...options) {
  const client = await trackClient(url, network, `?channel=${encodeURIComponent(channel)}`, ...options);
  client.sendScans(scans);
  await client.askState();
  return client.ofType('report').at(-1);
}

describe('/tracks/NAME', () => {
  const service = useService();

  it.each(['sky', 'north <b>&/é?', 'é'.repeat(256)])(
    'gives the latest report, unwatched (%#)',
    async (name) => {
      const path = `/tracks/${encodeURIComponent(name)}`;
      expectProblem(await service.http.get(path), 404, 'REPORT_TTL_MS');
      const report = await publish(service, name);
      expect(report.tracks.length).toBeGreaterThan(0);
      await service.http.get(path).expect('cache-control', 'no-store').expect(200, report);
    },
  );

  it('gives GeoJSON by `Accept` or by `format`', async () => {
    const report = await publish(service, 'geo');
    const { body, type, headers } = await service.http.get('/tracks/geo').accept(GEO_JSON).expect(200);
    expect([type, headers.vary]).toEqual([GEO_JSON, 'Accept']);
    expect(geoJsonReportSchema.parse(body)).toEqual(body);
    const points = body.features.filter(
      ({ properties: { shape, role } }) => shape === 'point' && role === 'target',
    );
    expect(points.map(({ geometry }) => geometry.coordinates)).toEqual(
      report.tracks.map(({ mean: { lon, lat, alt } }) => [lon, lat, alt]),
    );
    await service.http.get('/tracks/geo?format=geojson').expect(200, body);
    expectProblem(await service.http.get('/tracks/geo?format=kml'), 400, '/format');
  });

  it("gives readsb's files, whatever tar1090 adds to their addresses", async () => {
    const report = await publish(service, 'tar');
    const { body } = await service.http.get('/tracks/tar/data/aircraft.json?_=17').expect(200);
    expect(aircraftFileSchema.parse(body)).toEqual(body);
    expect(body.now).toBe(report.time);
    expect(body.aircraft[0].lat).toBeCloseTo(report.tracks[0].mean.lat, 5);
    const receiver = await service.http.get('/tracks/tar/data/receiver.json?_=17').expect(200);
    expect(receiverFileSchema.parse(receiver.body)).toMatchObject({ refresh: 1000, history: 0 });
    expect(receiver.body.lon).toBeCloseTo(report.receivers[0].mean.lon, 1);
    expectProblem(await service.http.get('/tracks/none/data/aircraft.json'), 404, '"none"');
    const series =
      'echofix_http_requests_total{method="GET",route="/tracks/:channel/data/receiver.json",status="200"}';
    expect(await service.metric(series)).toBe(1);
  });

  it('gives a Cartesian report only as it is', async () => {
    const report = await publish(service, 'flat', trackScene({ seconds: 3 }));
    await service.http.get('/tracks/flat').accept(`${GEO_JSON}, application/json;q=0.5`).expect(200, report);
    for (const rest of ['?format=geojson', '/data/aircraft.json', '/data/receiver.json'])
      expectProblem(await service.http.get(`/tracks/flat${rest}`), 406, 'Cartesian');
  });
});

it('needs a key, answers allowed origins, and lets a report go stale', async () => {
  const origin = 'https://map.example.org';
  const service = await serviceFor({ API_KEYS: 'k', ALLOWED_ORIGINS: origin, REPORT_TTL_MS: '3600000' });
  const headers = { authorization: 'Bearer k', origin };
  await publish(service, 'sky', ON_EARTH, { headers });
  for (const path of ['/tracks/sky', '/tracks/sky/data/aircraft.json', '/tracks/sky/data/receiver.json']) {
    expectProblem(await service.http.get(path), 401, 'API key');
    await service.http.get(path).set(headers).expect(200).expect('access-control-allow-origin', origin);
  }
  const later = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 3_600_001);
  onTestFinished(() => later.mockRestore());
  expectProblem(await service.http.get('/tracks/sky').set(headers), 404, '3600000 ms');
});

it('says so when Redis is out of reach, and still gives its own reports', async () => {
  const gone = await serviceFor();
  await gone.app.close();
  const service = await serviceFor({ REDIS_URL: gone.url.replace('http', 'redis') });
  expectProblem(await service.http.get('/tracks/sky'), 503, 'Redis');
  const report = await publish(service, 'sky');
  await service.http.get('/tracks/sky').expect(200, report);
});

it('keeps the newest reports that fit its limits', () => {
  const latest = new LatestReports({ reportTtlMs: 60_000, maxChannels: 2, maxKeptReportBytes: 10 });
  const keep = (name, bytes) => latest.keep(name, new Uint8Array(bytes));
  const kept = () => [...'abc'].filter((name) => latest.read(name)).join('');
  for (const name of 'abac') keep(name, 3);
  expect(kept()).toBe('ac');
  keep('a', 8);
  expect(kept()).toBe('a');
  keep('b', 2);
  expect(keep('a', 11)).toBe(false);
  expect(kept()).toBe('b');
});

it("writes a track in readsb's units, with a safe name and an address of its own", () => {
  const mean = { lat: 51.5, lon: -0.25, alt: 3048 };
  const track = { id: 'u26', existence: 0.9, mean, velocity: [-100, 100, -5.08], lastHeard: 97.5 };
  const tracks = [track, { ...track, id: 'kite', reference: '<b>BAW1' }, { ...track, existence: 0.4 }];
  const links = [{ scans: 3 }, { scans: 4 }];
  const { messages, aircraft } = toAircraftFile({ time: 100, tracks, receivers: [{ mean }], links });
  const motion = { lat: 51.5, lon: -0.25, alt_geom: 10_000, gs: 274.9, track: 315, geom_rate: -1000 };
  const shared = { type: 'other', ...motion, seen: 2.5, seen_pos: 0 };
  expect(messages).toBe(7);
  expect(aircraft).toEqual([
    { hex: '~00001a', flight: 'u26', ...shared },
    { hex: expect.stringMatching(/^~[89a-f][\da-f]{5}$/), flight: '_b_BAW1', ...shared },
  ]);
});
