// Report times, and scans whose times are out of step.
import { describe, expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { createTracker, track } from '../../src/index.ts';
import { after, codesOf, idsOf, problemOf, until } from './runs.ts';

const [EPOCH, DAY] = [1_800_000_000, 86_400];
const { request } = simulateScans({ seconds: 14, targets: 2, startTime: EPOCH });
const { scans, ...network } = request;
const { reports } = track(request);
const [early, later] = [scans.filter(until(EPOCH + 8)), scans.filter(after(EPOCH + 8))];

const retimed = (list, change) => list.map((scan) => ({ ...scan, time: change(scan.time) }));
const emptyAt = (time) => ({ ...scans[0], time, detections: [] });
function pushAll(list, fields) {
  const tracker = createTracker({ ...network, ...fields });
  return { tracker, pushed: list.flatMap((scan) => tracker.push(scan)) };
}

describe('reports', () => {
  it.each([
    [0.1, [0.05, 0.45], [0.1, 0.2, 0.3, 0.4]],
    [2, [-3, 4.5], [-2, 0, 2, 4]],
    [1, [1, 3], [1, 2]],
  ])('every %d s, for scans at %j, fall at %j', (reportEvery, times, expected) => {
    const result = track({ ...network, reportEvery, scans: times.map(emptyAt) });
    expect(result.reports.map(({ time }) => time)).toEqual(expected);
  });

  it('wait for `maxDelay`, with a warning if no `state` carries the held scans on', () => {
    const held = track({ ...request, maxDelay: 3 });
    expect(held.reports).toEqual(reports.slice(0, -3));
    expect(codesOf(held)).toEqual(['held_scans']);
    const first = track({ ...request, maxDelay: 3, include: ['state'] });
    expect(codesOf(first)).toEqual([]);
    expect(track({ ...network, scans: [], state: first.state }).reports).toEqual(reports.slice(-3));
  });
});

it.each([
  ['UTC', (time) => new Date(Math.round(1000 * time)).toISOString()],
  ['no zone', (time) => new Date(Math.round(1000 * time)).toISOString().replace('T', ' ').slice(0, -1)],
  ['an offset', (time) => new Date(Math.round(1000 * (time + 19_800))).toISOString().replace('Z', '+05:30')],
])('reads ISO 8601 times with %s as the same seconds', (_, write) => {
  expect(track({ ...request, scans: retimed(scans, write) }).reports).toEqual(reports);
});

it.each([
  ['in milliseconds', 1000 * EPOCH, /milliseconds.*divide it by 1000/],
  ['in nanoseconds', 1e9 * EPOCH + 1, /nanoseconds/],
  ['years ahead', EPOCH + 3 * 365 * DAY, /jumps ahead by 3 years/],
  ['from a clock that was reset', 12, /runs backwards by 57 years/],
  ['of a day that does not exist', '2027-02-30T00:00:00Z', /ISO 8601/],
])('refuses a time %s', (_, time, detail) => {
  const problem = problemOf(() => track({ ...request, scans: scans.with(7, emptyAt(time)) }));
  expect(problem).toMatchObject({
    status: 400,
    errors: [{ pointer: '/scans/7/time', detail: expect.stringMatching(detail) }],
  });
  const { tracker } = pushAll(scans.slice(0, 3));
  expect(problemOf(() => tracker.push(emptyAt(time))).errors).toMatchObject([{ pointer: '/time' }]);
});

it('warns of milliseconds that count from zero', () => {
  const result = track({
    ...request,
    reportEvery: 1000,
    scans: retimed(scans, (time) => 1000 * (time - EPOCH)),
  });
  expect(result.warnings).toContainEqual(
    expect.objectContaining({ code: 'sparse_scans', message: expect.stringContaining('milliseconds') }),
  );
});

describe('a late scan', () => {
  const straggler = early.at(-6);
  const arrivals = [...early.filter((scan) => scan !== straggler), straggler, ...later];

  it('is put in order within `maxDelay`', () => {
    const { tracker, pushed } = pushAll(arrivals, { maxDelay: 2 });
    expect(pushed).toEqual(reports.slice(0, -2));
    expect(tracker.lateScans).toBe(0);
  });

  it('is otherwise left out, counted, and warned of for a while', () => {
    const { tracker, pushed } = pushAll(arrivals);
    expect(pushed).toEqual(track({ ...request, scans: scans.filter((scan) => scan !== straggler) }).reports);
    expect(tracker.lateScans).toBe(1);
    expect(tracker.status().warnings).toMatchObject([{ code: 'late_scans', ids: [straggler.receiver] }]);
    for (let seconds = 20; seconds < 300; seconds += 10) tracker.push(emptyAt(EPOCH + seconds));
    expect(codesOf(tracker.status())).not.toContain('late_scans');
  });

  it('is counted in the summary of a request with `state`', () => {
    const { state } = track({ ...request, scans: early, include: ['state'] });
    const result = track({ ...request, scans: [...early.slice(0, 4), ...later], state });
    expect(result.summary).toMatchObject({ scans: later.length, lateScans: 4 });
    expect(result.reports).toEqual(reports.slice(-result.reports.length));
    expect(codesOf(result)).toEqual(['late_scans']);
  });
});

describe('a jump of a day', () => {
  const stray = emptyAt(EPOCH + DAY);

  it('by one pushed scan costs nothing but that scan', () => {
    const { tracker, pushed } = pushAll([...early, stray, ...later]);
    expect(pushed).toEqual(reports);
    expect(tracker.lateScans).toBe(1);
    expect(tracker.status().warnings).toMatchObject([{ code: 'time_jump', ids: [stray.receiver] }]);
  });

  it('by one scan of a request does not make the next request late', () => {
    const first = track({ ...request, scans: [...early, stray], include: ['state'] });
    const second = track({ ...request, scans: later, state: first.state });
    expect(codesOf(first)).toContain('time_jump');
    expect(second.summary.scans).toBe(later.length);
    expect(second.reports.at(-1)).toEqual(reports.at(-1));
  });

  it('by all the links is a pause: tracks begin anew, and the empty reports are left out', () => {
    const paused = [...early, ...retimed(scans, (time) => time + DAY)];
    const result = track({ ...request, scans: paused });
    expect(result.reports.length).toBeLessThan(100);
    expect(idsOf(result.reports.at(-1))).toEqual(['u3', 'u4']);
    expect(codesOf(result)).toEqual(['time_jump']);
    expect(pushAll(paused).pushed).toEqual(result.reports);
  });
});
