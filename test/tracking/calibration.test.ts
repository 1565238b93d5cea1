// What a tracker learns of its own network, and what references add.
import { describe, expect, it } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { localize, track } from '../../src/index.ts';
import { expectNear } from './models.ts';
import { calibrationErrors, rms, runScene, scoreSettled, throughJson, until } from './runs.ts';

const PRIORS = { receiverSigma: 100, biasSigma: 60, timeSigma: 0.2 };

describe('self-calibration', () => {
  let run;
  const calibrated = () =>
    (run ??= runScene({ ...PRIORS, seconds: 60, targets: 5 }, { include: ['calibration'] }));

  it.each([
    ['receivers', PRIORS.receiverSigma],
    ['biases', PRIORS.biasSigma],
    ['clocks', PRIORS.timeSigma],
  ])('narrows the %s, and covers the truth', (name, priorSigma) => {
    const { result, truth } = calibrated();
    const rows = calibrationErrors(result, truth)[name];
    expect(rms(rows.map(({ sigma }) => sigma))).toBeLessThan(0.7 * priorSigma);
    for (const { error, sigma } of rows) expect(Math.abs(error)).toBeLessThan(3.5 * sigma);
  });

  it('tracks better than a network that is taken to be exact', () => {
    const { request, truth, score } = calibrated();
    const receivers = request.receivers.map(({ id, position }) => ({ id, position }));
    const links = request.detection.links.map(({ receiver, transmitter }) => ({ receiver, transmitter }));
    const scans = request.scans.filter(until(25));
    const naive = scoreSettled(track({ ...request, receivers, detection: { links }, scans }), truth);
    expect(score.found).toBeGreaterThan(0.9);
    expect(score.coverage).toBeGreaterThan(0.8);
    expect(score.medianError).toBeLessThan(naive.medianError);
  });

  it('gives a `calibration` from which /track and /localize begin', () => {
    const { request, result } = calibrated();
    const { receivers, transmitters, rangeKind, rangeSigma } = request;
    const calibration = throughJson(result.calibration);
    const { receiver, transmitter } = request.scans[0];
    const measurements = [{ target: 'a', receiver, transmitter, range: 90_000 }];
    for (const next of [
      track({ ...request, calibration, scans: [] }),
      localize({ receivers, transmitters, rangeKind, rangeSigma, calibration, measurements }),
    ])
      next.receivers.forEach(({ mean, covariance }, i) => {
        expectNear(mean, result.receivers[i].mean, 1e-9);
        expectNear(covariance.flat(), result.receivers[i].covariance.flat(), 1e-6);
      });
  });
});

describe('references', () => {
  it.each(['2-D', 'geodetic'])(
    'name the tracks that agree with them, and change no estimate, in %s',
    (form) => {
      const options = { form, seconds: 12, targets: 4, referenceShare: 0.5, receiverSigma: 20 };
      const { request, result, score } = runScene(options);
      const speaking = new Set(request.references.map(({ id }) => id));
      const last = result.reports.at(-1);
      const matches = score.matches.filter(({ time }) => time === last.time);
      expect([speaking.size, matches.length]).toEqual([2, 4]);
      for (const { target, track: id } of matches)
        expect(last.tracks.find((own) => own.id === id).reference).toBe(
          speaking.has(target) ? target : undefined,
        );

      const plain = track({ ...request, references: undefined });
      const unnamed = JSON.stringify(result.reports, (key, value) =>
        key === 'reference' ? undefined : value,
      );
      expect(unnamed).toBe(JSON.stringify(plain.reports));
      expect(result.receivers).toEqual(plain.receivers);
    },
  );

  it('name no track if they are far from all', () => {
    const { request } = simulateScans({ seconds: 15, targets: 2, referenceShare: 1 });
    const references = request.references.map((own) => ({
      ...own,
      position: own.position.map((x) => x + 3000),
    }));
    const { tracks } = track({ ...request, references }).reports.at(-1);
    expect(tracks.map(({ reference }) => reference)).toEqual([undefined, undefined]);
  });

  it("cut the other targets' errors with `calibrateFromReferences`", () => {
    // The network may turn about its one transmitter, and only references can tell by how much.
    const scene = { seconds: 30, targets: 4, transmitters: 1, referenceShare: 0.5, receiverSigma: 200 };
    const [without, withThem] = [false, true].map((calibrateFromReferences) => {
      const { request, score } = runScene(scene, { calibrateFromReferences });
      const speaking = new Set(request.references.map(({ id }) => id));
      const silent = score.matches.filter(({ time, target }) => time > 20 && !speaking.has(target));
      return rms(silent.map(({ horizontal }) => horizontal));
    });
    expect(withThem).toBeLessThan(0.6 * without);
  });
});
