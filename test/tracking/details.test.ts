import { describe, expect, it } from 'vitest';
import { simulateScans, track } from '../../src/index.ts';

const scene = (options = {}) =>
  simulateScans({
    seconds: 40,
    targets: 6,
    form: 'geodetic',
    rangeKind: 'excess',
    referenceShare: 1,
    ...options,
  });
const disagreeing = ({ warnings }) =>
  warnings.filter(({ code }) => code === 'link_disagrees').flatMap(({ ids }) => ids);

describe('details', () => {
  const { request } = scene();
  const references = request.references.map((reference) => ({ ...reference, meta: { said: reference.id } }));
  const result = track({ ...request, references, include: ['details', 'associations'] });

  it('change no track', () => {
    const bare = result.reports.map(({ time, tracks }) => ({
      time,
      tracks: tracks.map((one) => ({ ...one, heardBy: undefined })),
    }));
    expect(bare).toEqual(track(request).reports);
  });

  it('hold each scan once, in the first report after it', () => {
    const shown = result.reports.flatMap(({ time, details }) =>
      details.scans.map((scan) => ({ ...scan, wait: time - scan.time })),
    );
    const sent = request.scans.filter(({ time }) => time <= result.reports.at(-1).time);
    expect(shown.map(({ time, link }) => [time, result.links[link].receiver])).toEqual(
      sent.map(({ time, receiver }) => [time, receiver]),
    );
    expect(shown.every(({ wait }) => wait >= 0 && wait < 1)).toBe(true);
  });

  it('give a detection the track that `associations` does', () => {
    for (const { time, detections } of result.reports.at(-1).details.scans) {
      const index = request.scans.findIndex((scan) => scan.time === time);
      const owners = request.scans[index].detections.map(({ range }, place) => [
        range,
        result.associations[index][place],
      ]);
      expect(Object.fromEntries(detections.map(({ range, track }) => [range, track]))).toEqual(
        Object.fromEntries(owners),
      );
    }
  });

  it('name the links that hear a track, and its distance from its reference', () => {
    const { tracks, details } = result.reports.at(-1);
    const matched = details.references.filter(({ track }) => track !== null);
    expect(matched.length).toBeGreaterThanOrEqual(5);
    for (const { id, position, track, error, meta } of matched) {
      const { mean, reference, heardBy, links } = tracks.find((one) => one.id === track);
      const [north, east] = [
        mean.lat - position.lat,
        (mean.lon - position.lon) * Math.cos((mean.lat * Math.PI) / 180),
      ];
      expect([reference, meta, heardBy.length]).toEqual([id, { said: id }, links]);
      expect(error / (111_300 * Math.hypot(north, east))).toBeCloseTo(1, 1);
    }
  });
});

describe('links against references', () => {
  it('have small residuals and no warning where the sites are right', () => {
    const { request } = scene({ receiverSigma: 100, biasSigma: 100, referenceShare: 0.5 });
    const result = track({ ...request, calibrateFromReferences: true });
    expect(disagreeing(result)).toEqual([]);
    for (const { residual } of result.links)
      expect(Math.abs(residual.range)).toBeLessThan(request.rangeSigma);
  });

  it('show an offset that is not stated', () => {
    const { request } = scene({ receivers: 1 });
    for (const { detections } of request.scans) for (const detection of detections) detection.range += 700;
    const [{ residual }] = track(request).links;
    expect(Math.abs(residual.range - 700)).toBeLessThan(request.rangeSigma);
    expect(Math.abs(residual.rangeRate)).toBeLessThan(request.rangeRateSigma);
  });

  it.each([1, 2, 3, 5].flatMap((receivers) => [0.015, 0.2].map((degrees) => [receivers, degrees])))(
    'name the one wrong site of %i, %f° off',
    (receivers, degrees) => {
      const { request } = scene({ receivers, targets: 15, seconds: 60, biasSigma: 50 });
      request.receivers[0].position.lat += degrees;
      expect(disagreeing(track(request))).toEqual([request.receivers[0].id]);
    },
  );
});
