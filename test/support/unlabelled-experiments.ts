// Scenes of unlabelled detections, drawn without the product's own simulator, and their scoring.
import { localizeUnlabelled } from '../../src/index.ts';
import { Random } from '../../src/math/random.ts';
import { usesTransmitter } from './scenes.ts';

export const apart = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

export const RANGE_OF = {
  bistatic: (x, t, r) => apart(x, t) + apart(x, r),
  excess: (x, t, r) => apart(x, t) + apart(x, r) - apart(t, r),
  direct: (x, _, r) => apart(x, r),
  roundTrip: (x, _, r) => 2 * apart(x, r),
};

const STANDARD = {
  targets: 8,
  receivers: 6,
  transmitters: 1,
  kind: 'bistatic',
  halfWidth: 5000,
  /** [least, most] for the targets of a 3-D scene. */
  heights: undefined,
  noise: 10,
  sigma: 15,
  transmitterSigma: 0,
  biasSigma: 0,
  probability: 0.9,
  clutterPerLink: 2,
  labelled: 0,
};

/** Receivers lie 3 to 4.5 km from the first transmitter, each within its own sector. */
export function drawScene(seed, changes = {}) {
  const scene = { ...STANDARD, ...changes };
  const { halfWidth, heights, kind, probability, clutterPerLink } = scene;
  const random = new Random(seed);
  const lift = (point, low, high) => (heights ? [...point, random.between(low, high)] : point);
  const round = (count, low, high) =>
    Array.from({ length: count }, (_, index) => {
      const [angle, radius] = [(2 * Math.PI * (index + random.uniform())) / count, random.between(low, high)];
      return lift([radius * Math.cos(angle), radius * Math.sin(angle)], 0, 300);
    });
  const receivers = round(scene.receivers, 3000, 4500);
  const transmitters = [lift([0, 0], 0, 300), ...round(scene.transmitters - 1, 1500, 6000)];
  const biases = receivers.map(() => scene.biasSigma * random.normal());
  const anywhere = () =>
    lift(
      [0, 1].map(() => random.between(-halfWidth, halfWidth)),
      ...(heights ?? []),
    );
  const targets = Array.from({ length: scene.targets + scene.labelled }, anywhere);
  const corners = [-1, 1].flatMap((x) =>
    [-1, 1].map((y) => [x * halfWidth, y * halfWidth, ...(heights?.slice(1) ?? [])]),
  );

  const drawn = transmitters.flatMap((from, t) =>
    receivers.flatMap((to, r) => {
      const link = { receiver: `r${r}`, ...(usesTransmitter(kind) && { transmitter: `t${t}` }) };
      const rangeOf = (point) => RANGE_OF[kind](point, from, to);
      const heard = targets.flatMap((point, source) => {
        const isLabelled = source >= scene.targets;
        if (random.uniform() >= probability && !isLabelled) return [];
        const range = rangeOf(point) + biases[r] + scene.noise * random.normal();
        return [{ source, measurement: { ...link, range, ...(isLabelled && { target: `known${source}` }) } }];
      });
      const [low, high] = [rangeOf(to), Math.max(...corners.map(rangeOf))];
      for (let left = random.uniform(); left > Math.exp(-clutterPerLink); left *= random.uniform())
        heard.push({ source: -1, measurement: { ...link, range: random.between(low, high) } });
      return heard.map((entry) => ({ ...entry, order: random.uniform() }));
    }),
  );
  drawn.sort((a, b) => a.order - b.order);
  const stated = (letter, sigma) => (position, index) => ({
    id: `${letter}${index}`,
    position: position.map((value) => value + sigma * random.normal()),
    sigma,
  });
  const request = {
    receivers: receivers
      .map(stated('r', scene.sigma))
      .map((receiver) => ({ ...receiver, ...(scene.biasSigma > 0 && { biasSigma: scene.biasSigma }) })),
    transmitters: transmitters.map(stated('t', scene.transmitterSigma)),
    rangeKind: kind,
    rangeSigma: scene.noise,
    region: {
      min: [-halfWidth, -halfWidth, ...(heights?.slice(0, 1) ?? [])],
      max: [halfWidth, halfWidth, ...(heights?.slice(1) ?? [])],
    },
    detection: { probability, clutterPerLink },
    measurements: drawn.map(({ measurement }) => measurement),
    ...scene.request,
  };
  return {
    request,
    targets: targets.slice(0, scene.targets),
    receivers,
    sources: drawn.map(({ source }) => source),
  };
}

/** Most certain first, each reported target takes the nearest true one that is left, if that is near enough. */
export function matchTargets(reported, truth, withinMetres = 150) {
  const left = new Set(truth);
  return reported.map(({ mean, existence }) => {
    const [nearest] = [...left].sort((a, b) => apart(a, mean) - apart(b, mean));
    return {
      existence,
      isReal: nearest !== undefined && apart(nearest, mean) < withinMetres && left.delete(nearest),
    };
  });
}

/** A target is declared above an existence of 0.5. */
export function runScenes(count, changes = {}, firstSeed = 1) {
  const verdicts = [];
  const results = Array.from({ length: count }, (_, index) => {
    const { request, targets } = drawScene(firstSeed + index, changes);
    const result = localizeUnlabelled(request);
    const unnamed = result.targets.filter(({ id }) => !id.startsWith('known'));
    verdicts.push(...matchTargets(unnamed, targets, changes.withinMetres));
    return result;
  });
  const declared = verdicts.filter(({ existence }) => existence > 0.5);
  const ghosts = declared.filter(({ isReal }) => !isReal).length;
  return {
    found: (declared.length - ghosts) / (count * (changes.targets ?? STANDARD.targets)),
    ghosts,
    ghostShare: ghosts / Math.max(1, declared.length),
    verdicts,
    results,
  };
}

/** Of the targets given an existence from `low` up to `high`: how many, their mean, and the share that are real. */
export function reliability(verdicts, low, high) {
  const inside = verdicts.filter(({ existence }) => existence > low && existence <= high);
  const mean = (value) => inside.reduce((sum, verdict) => sum + value(verdict), 0) / inside.length;
  return {
    count: inside.length,
    existence: mean(({ existence }) => existence),
    real: mean(({ isReal }) => +isReal),
  };
}
