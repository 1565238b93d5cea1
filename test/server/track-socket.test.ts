import { describe, expect, it } from 'vitest';
import { reportFrameSchema } from '../../src/api/schemas/track-frames.ts';
import { run } from '../support/commands.ts';
import { useService } from '../support/service.ts';
import { postScans, trackClient, trackScene } from '../support/track-client.ts';

const { request, network, scans } = trackScene();
const service = useService();

describe('/ws/track', () => {
  it.each([
    ['one scan a frame', scans.map((scan) => [scan])],
    ['all in one frame', [scans]],
  ])("gives POST's reports, %s", async (_, frames) => {
    const client = await trackClient(service.url, network);
    for (const some of frames) client.sendScans(some);
    await client.askState();
    const { reports } = await postScans(service, request);
    expect(reports.at(-1).tracks).toHaveLength(3);
    expect(client.reports()).toEqual(reports);
    expect(client.frames.map(({ type }) => type)).toEqual([
      'opened',
      ...reports.map(() => 'report'),
      'state',
    ]);
    expect(client.frames.at(-1).frame).toBe(frames.length + 2);
    expect(reportFrameSchema.parse(client.frames.at(-2)).links).toHaveLength(5);
  });

  it('takes references, on the Earth', async () => {
    const scene = trackScene({ form: 'geodetic', referenceShare: 1 });
    const client = await trackClient(service.url, scene.network);
    client.send({ type: 'scans', scans: scene.scans, references: scene.references });
    await client.askState();
    expect(client.reports()).toEqual((await postScans(service, scene.request)).reports);
    expect(client.reports().at(-1).tracks[0]).toMatchObject({
      reference: expect.any(String),
      mean: { lat: expect.any(Number) },
    });
  });

  it("goes on from a socket's state, by POST or in a frame of megabytes", async () => {
    const first = await trackClient(service.url, network);
    first.sendScans(scans.slice(0, 67));
    const state = await first.askState();
    const second = await trackClient(service.url);
    second.socket.send(JSON.stringify({ network: { ...network, state }, type: 'open' }).padStart(3e6));
    second.sendScans(scans.slice(67));
    await second.askState();
    expect([...first.reports(), ...second.reports()]).toEqual((await postScans(service, request)).reports);
    const posted = await postScans(service, { ...network, state, scans: scans.slice(67) });
    expect(posted.reports).toEqual(second.reports());
  });

  it('refuses frames before `open`, and a bad network or state, and then opens', async () => {
    const { state } = await postScans(service, { ...request, include: ['state'] });
    const client = await trackClient(service.url);
    const refused = [
      [{ type: 'scans', scans }, /^\/type .*no tracker is open/],
      [{ type: 'state' }, /^\/type .*no tracker is open/],
      [{ type: 'open' }, /^\/network is required/],
      [{ type: 'open', network: 5 }, /^\/network must be an object/],
      [{ type: 'open', network: request }, /^\/network\/scans /],
      [{ type: 'open', network: { ...network, rangeSigma: -1 } }, /^\/network\/rangeSigma /],
      [{ type: 'open', network: { ...network, state: { ...state, checksum: '0' } } }, /^\/network\/state/],
    ];
    for (const [frame] of refused) client.send(frame);
    client.send({ type: 'open', network });
    await client.waitFor(({ type }) => type === 'opened');
    expect(client.frames).toHaveLength(refused.length + 1);
    refused.forEach(([, words], index) => {
      const { frame, error } = client.frames[index];
      expect({ frame, ...error }).toMatchObject({
        frame: index + 1,
        status: 400,
        detail: expect.stringMatching(words),
      });
      expect(error.detail.startsWith(`${error.errors[0].pointer} `)).toBe(true);
    });
  });

  it('answers a bad frame with an error that points into it, and loses no track', async () => {
    const next = scans[67];
    const withScan = (change) => JSON.stringify({ type: 'scans', scans: [next, { ...next, ...change }] });
    const refused = [
      ['', ''],
      ['{"type":"scans","scans":[', ''],
      ['[]', ''],
      ['{"type":"solve"}', '/type'],
      [JSON.stringify({ type: 'open', network }), '/type'],
      ['{"type":"state","state":{}}', '/state'],
      ['{"type":"scans","scan":[]}', '/scan'],
      ['{"type":"scans","references":[{"time":1,"id":"a"}]}', '/references/0/position'],
      [withScan({ receiver: 'nobody' }), '/scans/1/receiver'],
      [withScan({ time: 'noon' }), '/scans/1/time'],
      [withScan({ detections: [{ range: 'far' }] }), '/scans/1/detections/0/range'],
    ];
    const client = await trackClient(service.url, network);
    client.sendScans(scans.slice(0, 67));
    for (const [text] of refused) client.socket.send(text);
    client.sendScans(scans.slice(67));
    await client.askState();
    expect(
      client.ofType('error').map(({ frame, error }) => [frame, error.status, error.errors[0].pointer]),
    ).toEqual(refused.map(([, pointer], index) => [index + 3, 400, pointer]));
    expect(client.reports()).toEqual((await postScans(service, request)).reports);
  });

  it.each([
    ['in milliseconds', 1.75e12, /millisecond/],
    ['years ahead', 1e8, /year|jump/],
    ['long past', 1, /late/],
  ])('says so of one time %s, and keeps its tracks', async (_, time, words) => {
    const client = await trackClient(service.url, network);
    for (const some of [scans.slice(0, 67), [{ ...scans[67], time }], scans.slice(67)])
      client.sendScans(some);
    await client.askState();
    expect(JSON.stringify(client.frames.map(({ error, warnings }) => error ?? warnings))).toMatch(words);
    expect(client.reports()).toEqual((await postScans(service, request)).reports);
  });

  it("sends its reports and errors, and nothing else, to its channel's watchers", async () => {
    const [watcher, elsewhere] = await Promise.all(
      ['sky', 'sea'].map((channel) => service.connect(`/ws/watch?channel=${channel}`)),
    );
    const client = await trackClient(service.url, network, '?channel=sky');
    client.send({ type: 'halt' });
    client.sendScans(scans);
    await client.askState();
    for (const { socket } of [watcher, elsewhere]) socket.close();
    await Promise.all([watcher.closed, elsewhere.closed]);
    const [{ error }] = client.ofType('error');
    expect(watcher.frames.length).toBeGreaterThan(15);
    expect(watcher.frames).toEqual([{ type: 'error', id: null, error }, ...client.ofType('report')]);
    expect(elsewhere.frames).toEqual([]);
  });

  it('counts open trackers, their tracks, and scans used and late', async () => {
    const read = () =>
      Promise.all(
        [
          'echofix_open_trackers',
          'echofix_live_tracks',
          'echofix_scan_duration_seconds_count{route="/ws/track"}',
          'echofix_late_scans_total{route="/ws/track"}',
        ].map(service.metric),
      );
    await expect.poll(() => service.metric('echofix_open_sockets{route="/ws/track"}')).toBe(0);
    const [, , used, late] = await read();
    await trackClient(service.url);
    const client = await trackClient(service.url, network);
    for (const some of [scans, scans.slice(0, 2)]) client.sendScans(some);
    await client.askState();
    // The newest scan waits for a later one.
    expect(await read()).toEqual([1, 3, used + scans.length - 1, late + 2]);
    client.socket.close();
    await expect.poll(read).toEqual([0, 0, used + scans.length - 1, late + 2]);
  });

  it('serves the example client', async () => {
    const address = service.url.replace('http', 'ws');
    const { code, stdout } = await run([process.execPath, 'examples/tracking-client.js', address]);
    expect(code).toBe(0);
    const [, x, y] = /^19 s: \w+ \((.*), (.*)\) ok$/m.exec(stdout);
    expect(Math.hypot(x - (100 + 12 * 19), y - 200)).toBeLessThan(10);
  });
});
