// What the tests of whole runs share.
import { expect } from 'vitest';
import { simulateScans } from '../../src/api/simulate-scans.ts';
import { ProblemError, track } from '../../src/index.ts';
import { scoreTracks } from '../support/tracking-score.ts';

export const throughJson = (value) => JSON.parse(JSON.stringify(value));
export const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
export const idsOf = ({ tracks }) =>
  tracks
    .filter(({ existence }) => existence > 0.5)
    .map(({ id }) => id)
    .sort();
export const until = (time) => (item) => item.time <= time;
export const after = (time) => (item) => item.time > time;

/** Leaves out the first reports, while tracks are being found. */
export const scoreSettled = (result, truth, skipped = 8) =>
  scoreTracks(result, { ...truth, instants: truth.instants.slice(skipped) });

/** Tracks a simulated scene, whose request has the fields of `changes`. */
export function runScene(options, changes = {}) {
  const { request, truth } = simulateScans({ seconds: 30, targets: 3, ...options });
  const result = track({ ...request, ...changes });
  return { request, truth, result, score: scoreSettled(result, truth) };
}

export const mapDetections = (scans, change) =>
  scans.map((scan) => ({ ...scan, detections: scan.detections.map((own) => change(own, scan)) }));

/** The problem object that `action` throws. */
export function problemOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof ProblemError) return error.problem;
    throw error;
  }
  return expect.unreachable('it was accepted');
}

/** The errors of a result's receivers, offsets and clocks, with the standard deviations that it states. */
export function calibrationErrors(result, truth) {
  const ofLinks = (name) =>
    result.links.map((link, i) => ({
      error: link[name].mean - truth.links[i][name],
      sigma: link[name].sigma,
    }));
  const receivers = result.receivers.flatMap(({ mean, covariance }, i) =>
    [0, 1].map((axis) => ({
      error: mean[axis] - truth.receivers[i].position[axis],
      sigma: Math.sqrt(covariance[axis][axis]),
    })),
  );
  return { receivers, biases: ofLinks('bias'), clocks: ofLinks('clock') };
}

export const rms = (values) =>
  Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
