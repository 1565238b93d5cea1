import { request as httpRequest } from 'node:http';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { trackResultSchema } from '../../src/api/schemas/track-result.ts';
import { track } from '../../src/api/track/track.ts';
import { paperRequest, withoutTime } from '../support/requests.ts';
import { expectProblem, serviceFor, useService } from '../support/service.ts';
import { longScene, postScans, trackScene } from '../support/track-client.ts';

const { request, network, scans } = trackScene();
const asJson = (value) => JSON.parse(JSON.stringify(value));

describe('POST /track', () => {
  const service = useService({ SOLVE_TIMEOUT_MS: '600000' });
  const heldTasks = () => service.metric('echofix_pool_tasks');
  const post = (body) => service.http.post('/track').send(body);

  it("gives the library's result, also for a packed body, and counts its scans and tracks", async () => {
    const result = await postScans(service, request);
    expect(trackResultSchema.parse(result).reports.at(-1).tracks).toHaveLength(3);
    expect(withoutTime(result)).toEqual(withoutTime(asJson(track(request))));
    const count = (name) => service.metric(`echofix_${name}{route="/track"}`);
    expect(await count('scan_duration_seconds_count')).toBe(scans.length);
    expect(await count('reported_tracks_total')).toBe(result.reports.flatMap(({ tracks }) => tracks).length);

    const packed = service.postRaw('/track', gzipSync(JSON.stringify(request)));
    expect((await packed.set('content-encoding', 'gzip').expect(200)).body.reports).toEqual(result.reports);
  });

  it('goes on from a state as if it had not been cut, and counts a scan from before it as late', async () => {
    const first = await postScans(service, { ...network, scans: scans.slice(0, 67), include: ['state'] });
    const rest = await postScans(service, { ...network, scans: scans.slice(67), state: first.state });
    expect([...first.reports, ...rest.reports]).toEqual(asJson(track(request).reports));

    const late = await postScans(service, { ...network, scans: [scans[0]], state: first.state });
    expect(late.warnings.map(({ code }) => code)).toContain('late_scans');
    expect(await service.metric('echofix_late_scans_total{route="/track"}')).toBe(1);
  });

  it('refuses a damaged state', async () => {
    const { state } = await postScans(service, { ...request, include: ['state'] });
    for (const damage of [{ data: state.data.slice(0, -8) }, { checksum: '0' }, { version: 99 }])
      expectProblem(await post({ ...request, state: { ...state, ...damage } }), 400, '/state');
  });

  it('names a time in milliseconds and a jump of years, and makes no reports for the gap', async () => {
    const atTimes = (map) =>
      post({ ...network, scans: scans.map((scan) => ({ ...scan, time: map(scan.time) })) });
    const inMs = await atTimes((time) => 1000 * (1.75e9 + time));
    expect(inMs.text).toMatch(/millisecond/);
    const jumping = await atTimes((time) => (time < 10 ? time : time + 1e8));
    expect(jumping.text).toMatch(/year|jump/);
    for (const { status, body } of [inMs, jumping]) {
      expect(status).toBeLessThan(500);
      expect(body.reports?.length ?? 0).toBeLessThan(1000);
    }
  });

  it('cannot be watched', async () => {
    expectProblem(await service.http.post('/track?channel=a').send(request), 400, 'cannot be watched');
  });

  it('answers others while it tracks a long run, and stops when the client hangs up', async () => {
    const long = httpRequest(`${service.url}/track`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
    });
    long.on('error', () => undefined).end(JSON.stringify(longScene().request));
    const scansBefore = await service.metric('echofix_scan_duration_seconds_count{route="/track"}');
    await expect.poll(heldTasks).toBe(1);
    await service.http.get('/healthz').expect(200);
    await service.http.post('/localize').send(paperRequest()).expect(200);
    expect(await heldTasks()).toBe(1);
    long.destroy();
    await expect.poll(heldTasks).toBe(0);
    expect(await service.metric('echofix_scan_duration_seconds_count{route="/track"}')).toBe(scansBefore);
  });
});

it('POST /track has the deadline and the limits of a solve', async () => {
  const service = await serviceFor({ SOLVE_TIMEOUT_MS: '50' });
  expectProblem(await service.http.post('/track').send(longScene().request), 504, 'SOLVE_TIMEOUT_MS');
  await expect.poll(() => service.metric('echofix_pool_tasks')).toBe(0);
  const limited = await serviceFor({ MAX_SCAN_DETECTIONS: '2' });
  expectProblem(await limited.http.post('/track').send(request), 413, 'MAX_SCAN_DETECTIONS');
});
