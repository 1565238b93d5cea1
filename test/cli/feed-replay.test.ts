// `echofix track` on a feed's recording, and on blah2's saved files.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Recorder } from '../../src/cli/feed/recording.ts';
import { ROOT } from '../support/commands.ts';
import { savedForms } from '../support/requests.ts';
import { runTrack, scratchFolder } from '../support/tables.ts';
import { rigFor, simulate } from './feed-rig.ts';

const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/feed', name), 'utf8');
const RECORDING = fixture('recording-1.jsonl');
const [heading, ...arrivals] = RECORDING.trim()
  .split('\n')
  .map((line) => JSON.parse(line));

async function requestOf(words, files, folder) {
  const { stdout, ...rest } = await runTrack(`${words} --print-request`, files, folder);
  return { ...rest, request: stdout && JSON.parse(stdout) };
}

describe('a recording', () => {
  const read = (content, flags = '', files = {}) =>
    requestOf(`r.jsonl ${flags}`, { 'r.jsonl': content, ...files });

  it('of version 1 gives its aircraft, with dates', async () => {
    const { stdout } = await runTrack('r.jsonl --format csv', { 'r.jsonl': RECORDING });
    expect(stdout.trim().split('\n').at(-1)).toMatch(/,2025-06-15T15:06:\d\d.*,u1,ok,.*,FIX137/);
  });

  it('reads the same however it was saved', async () => {
    const { request } = await read(RECORDING);
    for (const form of [RECORDING.replaceAll('\n', '\r\n'), ...Object.values(savedForms(RECORDING))])
      expect((await read(form)).request).toEqual(request);
  });

  it('that was cut off, and then added to, loses only the cut line', async () => {
    const file = join(scratchFolder(), 'r.jsonl');
    const cutAt = arrivals.findLastIndex(({ from }) => from === 'detection');
    writeFileSync(
      file,
      RECORDING.split('\n')
        .slice(0, cutAt + 2)
        .join('\n')
        .slice(0, -20),
    );
    const { scans } = (await read(RECORDING)).request;
    expect((await read(readFileSync(file))).request.scans).toEqual(scans.slice(0, -1));
    const recorder = new Recorder(file, heading.site, expect.unreachable);
    for (const arrival of [...arrivals.filter(({ from }) => from === 'config'), arrivals[cutAt]])
      recorder.write(arrival);
    recorder.close();
    const { request, told } = await read(readFileSync(file));
    expect(request.scans).toEqual(scans);
    expect(told).toContain(`warning: r.jsonl, line ${cutAt + 2}: cut off or damaged, and left out.`);
  });

  it('takes a mended site file and flags in place of its own', async () => {
    const position = { lat: 51, lon: 0, alt: 5 };
    const receivers = [{ ...heading.site.receivers[2], id: 'mended', position }];
    const { request } = await read(RECORDING, '--site s.json --range-sigma 44', { 's.json': { receivers } });
    expect(request).toMatchObject({ rangeSigma: 44, receivers: [{ id: 'mended', position }] });
    const own = (await read(RECORDING)).request.scans.filter(({ receiver }) => receiver === 'r3');
    expect(request.scans).toEqual(own.map((scan) => ({ ...scan, receiver: 'mended' })));
  });

  it('of a later version, or with no frame, is refused', async () => {
    expect((await read(RECORDING.replace('"version":1', '"version":2'))).error).toMatch(
      /line 1: version must be 1/,
    );
    expect((await read(JSON.stringify(heading))).error).toBe('r.jsonl holds no frame that can be used.');
  });

  it('holds no password, and is never added to another kind of file', () => {
    const file = join(scratchFolder(), 'file');
    const site = {
      receivers: [{ url: 'http://me:secret@a' }],
      adsb: 'http://me:secret@b',
      service: 'http://me:secret@c',
    };
    new Recorder(file, site, expect.unreachable).close();
    expect(readFileSync(file, 'utf8')).not.toContain('secret');
    writeFileSync(file, 'receivers:');
    expect(() => new Recorder(file, site, expect.unreachable)).toThrow('it exists, and is not a recording');
    expect(readFileSync(file, 'utf8')).toBe('receivers:');
  });
});

describe("blah2's saved files", () => {
  const framesOf = (index) =>
    arrivals.flatMap(({ from, receiver, body }) =>
      from === 'detection' && receiver === index && body ? body.replace('undefined', '') : [],
    );
  const saved = {
    's.json': fixture('site-1.yaml'),
    'a.json': `[${framesOf(0).join()}]`,
    'b.json': framesOf(1).join('\n'),
    'c.json': `[${framesOf(2).join()}]`,
  };
  const inOrder = (scans) =>
    scans.toSorted((a, b) => a.time - b.time || a.receiver.localeCompare(b.receiver));

  it('give the scans that the feed gave, but for a frame cut off in mid-write', async () => {
    const { scans } = (await requestOf('r.jsonl', { 'r.jsonl': RECORDING })).request;
    const cut = { ...saved, 'c.json': saved['c.json'].slice(0, -15) };
    const { request, told } = await requestOf('--site s.json a.json b.json c.json', cut);
    const lost = scans.findLast(({ receiver }) => receiver === 'r3');
    expect(inOrder(request.scans)).toEqual(inOrder(scans.filter((scan) => scan !== lost)));
    const count = framesOf(2).length;
    expect(told).toEqual([
      `warning: c.json is cut off or damaged. Of its ${count} frames, ${count - 1} are whole and are used.`,
    ]);
  });

  it('may each name their receiver, and may overlap', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'b.detection'), saved['b.json']);
    const { request } = await requestOf(
      `--site s.json r2=${folder}/b.detection 2=${folder}/b.detection`,
      saved,
      folder,
    );
    expect(request.scans.map(({ receiver }) => receiver)).toEqual(framesOf(1).map(() => 'r2'));
  });

  it('take their geometry from a receiver that is running, and else name the line that lacks it', async () => {
    const { mocks } = await rigFor(simulate({ seconds: 2 }));
    const files = { ...saved, 's.json': `channel: x\nreceivers:\n  - url: ${mocks.receivers[0].url}` };
    expect((await requestOf('--site s.json a.json', files)).request.receivers[0].position).toEqual(
      mocks.receivers[0].link.receiver.position,
    );
    mocks.receivers[0].isFork = true;
    expect((await requestOf('--site s.json a.json', files)).error).toMatch(
      /^s.json, line 3: receivers\[0\] needs its `position`/,
    );
  });

  it.each([
    ['a.json', 'a.json was saved by blah2, and has no geometry. Give --site FILE.'],
    ['a.json b.json', 'too many arguments'],
    ['--site s.json a.json b.json c.json --link-bias-sigma 5', 'State `biasSigma` in the file of --site.'],
    ['--site s.json', '--site needs a recording'],
    ['--site s.json a.json b.json', "give one saved file for each of the site's 3 receivers"],
    ['--site s.json a.json b.json s.json', 's.json is not a recording, and holds no whole frame'],
  ])('are refused in `track %s`', async (words, refusal) => {
    expect((await runTrack(words, saved)).error).toContain(refusal);
  });
});
