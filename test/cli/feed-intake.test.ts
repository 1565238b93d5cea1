// What the feed makes of each answer, with no socket between.
import { describe, expect, it } from 'vitest';
import { Intake } from '../../src/cli/feed/intake.ts';
import { Journal } from '../../src/cli/feed/journal.ts';
import { checkSite } from '../../src/cli/feed/site.ts';
import { configText, START } from './feed-rig.ts';

const frameText = (seconds) =>
  JSON.stringify({
    timestamp: Math.round(1000 * (START + seconds)),
    delay: [31.07],
    doppler: [-72.5],
    snr: [6.2],
  });

function intakeOf(receivers = [{}], fields = {}) {
  const out = { networks: [], scans: [], references: [], lines: [] };
  const outlet = {
    open: (network) => out.networks.push(network),
    deliver({ scans = [], references = [] }) {
      out.scans.push(...scans);
      out.references.push(...references);
    },
  };
  const intake = new Intake(checkSite({ receivers, ...fields }), outlet, (line) => out.lines.push(line));
  const take = (from, at, answer, receiver = 0) =>
    intake.take({
      from,
      at: START + at,
      receiver,
      ...(typeof answer === 'string' ? { body: answer } : answer),
    });
  receivers.forEach((_, index) =>
    take('config', 0, configText({ rx: [`r${index}`, 51 + index / 10, 0] }), index),
  );
  out.lines.length = 0;
  /** A frame a second from each receiver, whose stamp is behind its arrival by that receiver's lag. */
  const run = (from, until, lags) => {
    for (let at = from; at < until; at++)
      lags.forEach((lag, index) => take('detection', at, frameText(at - lag), index));
  };
  const lastTimes = () => out.scans.slice(-receivers.length).map(({ time }) => time - START + 0.375);
  return { ...out, take, run, lastTimes };
}

describe('a frame', () => {
  it('becomes metres and m/s at the middle of its integration', () => {
    const { take, scans } = intakeOf([{ rangeSigma: 33 }]);
    take('detection', 1.3, `undefined${frameText(1)}`);
    const detections = [{ range: 31_070, rangeRate: expect.closeTo(106.21, 2), sigma: 33 }];
    expect(scans).toEqual([{ time: START + 0.625, receiver: 'r0', transmitter: 'Palace', detections }]);
  });

  it("is read beside the fork's matches, and behind one that the API ran it into", () => {
    const { take, scans } = intakeOf();
    take('detection', 1, frameText(1).replace('}', ',"adsb":[{"hex":"abc123"}]}'));
    take('detection', 3, frameText(2) + frameText(3));
    expect(scans.map(({ time }) => time - START)).toEqual([0.625, 2.625]);
  });

  it('is sent once, and each state is told once', () => {
    const { take, scans, lines } = intakeOf();
    for (let at = 0; at < 3; at++) take('detection', at, '');
    for (let at = 3; at < 20; at++) take('detection', at, frameText(3));
    for (let at = 20; at < 25; at++) take('detection', at, { error: 'connection refused' });
    for (let at = 25; at < 28; at++) take('detection', at, '<html>');
    take('detection', 28, frameText(28));
    take('detection', 28.2, { error: 'one lost answer' });
    expect(scans).toHaveLength(2);
    expect(lines).toEqual([
      'r0: answers, but has made no frame yet.',
      'r0: sending.',
      'r0: stalled: it answers, but has had nothing new for 10 s.',
      'r0: cannot be read (connection refused). Trying again.',
      `r0: answers "<html>", which is not a frame. blah2's API is on port 3000.`,
      'r0: sending.',
    ]);
  });

  it('is not used, nor taken for a wrong clock, if it was stale when first seen', () => {
    const { take, run, scans, lines } = intakeOf();
    for (let at = 0; at < 8; at++) take('detection', at, frameText(-900));
    run(8, 10, [0.3]);
    expect([scans.length, lines]).toEqual([2, ['r0: sending.']]);
  });

  it('has the new wavelength after a retuning, which alone reopens the network', () => {
    const { take, networks, scans, lines } = intakeOf();
    const rx = ['r0', 51, 0];
    for (const answer of [configText({ rx }), { error: 'status 500' }, configText({ rx, fc: 1e8 })])
      take('config', 5, answer);
    take('detection', 6, frameText(6));
    expect(networks.map(({ detection }) => detection.links[0].frequency)).toEqual([204_640_000, 1e8]);
    expect(scans[0].detections[0].rangeRate).toBeCloseTo(217.35, 2);
    expect(lines[0]).toMatch(/^r0: now listens to Palace, .* on 100 MHz/);
  });
});

describe('a clock', () => {
  it.each([
    [3600, '3600 s behind'],
    [-20, '20 s ahead of'],
    [START - 100, '55.5 years behind'],
  ])('that lags by %d s is corrected, until it is set right', (lag, words) => {
    const { run, lines, lastTimes } = intakeOf([{}, {}]);
    run(0, 10, [0.25, 0.25 + lag]);
    expect(lastTimes()).toEqual([expect.closeTo(8.75, 3), expect.closeTo(8.75, 3)]);
    run(10, 20, [0.25, 0.5]);
    expect(lastTimes()).toEqual([18.75, 18.5]);
    expect(lines.filter((line) => line.includes('clock'))).toEqual([
      expect.stringContaining(`r1: its clock is ${words} this machine's`),
      "r1: its clock agrees with this machine's again.",
    ]);
  });

  it('gets the same correction as those that agree with it', () => {
    const { run, lastTimes } = intakeOf([{}, {}]);
    run(0, 10, [500.25, 500.75]);
    expect(lastTimes()[0] - lastTimes()[1]).toBeCloseTo(0.5, 5);
  });

  it('is not corrected for one wild stamp, and takes a stated offset as it is', () => {
    const { run, scans, lines, lastTimes } = intakeOf([{}, { clockOffset: 60 }]);
    run(0, 3, [0, -60]);
    run(3, 4, [-9000, -60]);
    run(4, 9, [0, -60]);
    expect([scans.length, lines.length, lastTimes()]).toEqual([17, 2, [8, 8]]);
  });

  it.each([
    [{}, [1, 2.25]],
    [{ maxDelay: 0.5 }, [0.5]],
  ])('of a slow receiver raises only a `maxDelay` that is not stated: %j', (fields, delays) => {
    const { run, networks } = intakeOf([{}, {}], fields);
    run(0, 20, [0.25, 2.25]);
    expect(networks.slice(1).map(({ maxDelay }) => maxDelay)).toEqual(delays);
  });
});

describe('ADS-B', () => {
  const place = { lat: 51.2, lon: 0.1, seen_pos: 2 };
  function referencesOf(...snapshots) {
    const { take, run, references } = intakeOf();
    run(0, 1, [0]);
    snapshots.forEach((aircraft, at) => take('adsb', at, JSON.stringify({ now: START + at, aircraft })));
    return references;
  }

  it('has the time of its position, and metres for feet and knots', () => {
    const one = {
      hex: '4ca123',
      flight: 'RYR1AB  ',
      alt_geom: 10_000,
      alt_baro: 9700,
      gs: 360,
      track: 90,
      geom_rate: -600,
    };
    expect(referencesOf([{ ...place, ...one }])).toEqual([
      {
        time: START - 2,
        id: 'RYR1AB',
        position: { lat: 51.2, lon: 0.1, alt: 3048 },
        velocity: [185.2, 0, -3.048].map((value) => expect.closeTo(value, 6)),
        sigma: [30, 30, 45],
        meta: { hex: '4ca123', callsign: 'RYR1AB' },
      },
    ]);
  });

  it("corrects a pressure altitude by the other aircraft's, and trusts it less", () => {
    const pressure = { ...place, hex: 'b', alt_baro: 4700 };
    const both = { ...place, hex: 'a', alt_geom: 9000, alt_baro: 8700 };
    expect(referencesOf([both, pressure])[1]).toMatchObject({
      position: { alt: 1524 },
      sigma: [30, 30, 150],
    });
    expect(referencesOf([pressure])[0]).toMatchObject({
      position: { alt: expect.closeTo(1432.56) },
      sigma: [30, 30, 300],
    });
  });

  it('leaves out what is on the ground, stale, unplaced or nonsense, and nothing else', () => {
    const left = [
      { ...place, hex: 'a', alt_baro: 'ground', alt_geom: 150 },
      { ...place, hex: 'b', alt_geom: 900, seen_pos: 40 },
      { hex: 'c', alt_baro: 900 },
      { ...place, hex: 'd' },
      { ...place, hex: 'e', alt_geom: 900, lat: 300 },
      null,
    ];
    const kept = { ...place, hex: '~f', flight: '@@@@@@@@', alt_geom: 900, gs: null, type: 'mlat' };
    expect(referencesOf([...left, kept])).toMatchObject([{ id: '~f', sigma: [300, 300, 45] }]);
  });

  it('gives a position once, remembers a callsign, and keeps namesakes apart', () => {
    const [a, b] = ['a', 'b'].map((hex) => ({ ...place, hex, alt_geom: 900 }));
    const references = referencesOf(
      [{ ...a, flight: 'X' }],
      [{ ...a, seen_pos: 3.1 }],
      [a, { ...b, flight: 'X' }],
    );
    expect(references.map(({ id, time }) => [id, time - START])).toEqual([
      ['X', -2],
      ['X', 0],
      ['X b', 0],
    ]);
  });
});

it('drops only unsent scans in a long outage', () => {
  const journal = new Journal();
  const sendAll = (sent = []) => (journal.rewind(), journal.sendNew((delivery) => sent.push(delivery)), sent);
  journal.addNetwork({});
  journal.addDelivery(0, 0);
  sendAll();
  expect([1, 200, 400].map((at) => journal.addDelivery(at, at))).toEqual([false, false, true]);
  expect(sendAll()).toEqual([0, 200, 400]);
});
