// A candidate's filter. Its tracklets' ranges, rates and accelerations are the first measurements, all linearised at
// the fit, and the product of their densities is the evidence.
import { factorCholesky } from '../../math/cholesky.ts';
import { logNormal } from '../../math/kalman.ts';
import { priorFilter } from '../filter/filter.ts';
import { Echo, Row } from '../model/echo.ts';
import { EXISTENCE } from '../model/thresholds.ts';
import type { Context } from '../tracks/context.ts';
import { type Hypothesis, newContact } from '../tracks/track.ts';
import type { Candidate } from './candidates.ts';
import type { Sighting } from './sightings.ts';

/** The position's prior has this many times the fit's variance: wide, but not so wide that rounding swamps the update. */
const PRIOR_WIDENING = 1e4;

export function startHypothesis(context: Context, candidate: Candidate): Hypothesis {
  const { network, cluster, volume, vertical, listeners, time } = context;
  const { point, covariance, members, prior } = candidate;
  const levelVariance = Math.min(prior.levelVariance, PRIOR_WIDENING * (covariance[0] + covariance[7]));
  const evenVariance = vertical ? prior.heightSpan ** 2 / (2 * Math.PI) : 1;
  const heightVariance = network.altitude ? volume.altitudeVariance : evenVariance;
  const centre = point.slice();
  if (network.altitude) centre[2] = volume.groundZ(point) + network.altitude.mean;
  const filter = priorFilter(centre, [levelVariance, levelVariance, heightVariance], network.motion, cluster);
  filter.anchorZ = point[2];

  let evidence = prior.logDensity - 2 * logNormal(levelVariance) + candidate.logSilence;
  evidence += context.plane?.sideEvidence(context.plane.distanceOf(point[0], point[1], point[2])) ?? 0;
  const contacts = network.links.map(newContact);
  const echo = new Echo();
  for (const sighting of members) {
    const { tracklet, link: index, now, logBackground } = sighting;
    const link = cluster.links[index];
    const { accelerationVariance } = listeners[index].prior;
    let gain = -logBackground - logNormal(accelerationVariance, now.acceleration ** 2 / accelerationVariance);
    for (const { row, measured, variance } of independentRows(sighting, echo.at(link, point)))
      gain += context.updater.observe(filter, row, point, link, measured, variance);
    evidence += gain;
    Object.assign(contacts[index], {
      tracklet: tracklet.serial,
      misses: tracklet.misses,
      heardAt: tracklet.lastHeard,
    });
  }
  // Each tracklet is as good as any other, and without the last few there would be no target.
  const stake =
    Math.max(evidence, 0) / Math.max(1, members.length - volume.linksNeeded + 1) + EXISTENCE.firmStake;
  for (const { link } of members) contacts[link].stake = stake;
  return {
    filter,
    evidence,
    checkedEvidence: evidence,
    heightEvidence: vertical?.reanchor(filter) ?? 0,
    alive: 1,
    lastHeard: Math.max(...members.map(({ tracklet }) => tracklet.lastHeard)),
    tendedAt: time,
    contacts,
    looks: [],
  };
}

/** With the tracklet's covariance LLᵀ, each row less its regression on the earlier ones. */
function independentRows({ now }: Sighting, echo: Echo) {
  const mean = [now.range, now.rate, now.acceleration];
  const root = Float64Array.of(
    now.rangeVariance,
    0,
    0,
    now.covariance,
    now.rateVariance,
    0,
    now.withRange,
    now.withRate,
    now.accelerationVariance,
  );
  if (!factorCholesky(root, 3)) return [];
  const rows: { row: Row; measured: number; variance: number }[] = [];
  [echo.range, echo.rate, echo.acceleration].forEach((whole, i) => {
    const row = new Row();
    let measured = mean[i];
    row.add(whole, 1);
    rows.forEach((earlier, j) => {
      const slope = root[3 * i + j] / root[4 * j];
      row.add(earlier.row, -slope);
      measured -= slope * earlier.measured;
    });
    rows.push({ row, measured, variance: root[4 * i] ** 2 });
  });
  return rows;
}
