// Places a simulated network's sensors and links, and writes what its owner would know of them.
import type { Ground } from '../../analysis/scans/ground.ts';
import { Link } from '../../analysis/scans/link.ts';
import type { Span } from '../../analysis/scans/presets.ts';
import { fork } from '../../analysis/scans/traffic.ts';
import type { Random } from '../../math/random.ts';
import type { Position } from '../../model/frame.ts';
import type { Vector } from '../../model/wgs84.ts';
import type { AnyNetwork } from '../schemas/track-request.ts';
import type { ScenePlan } from './options.ts';

/** The transmitters' distance from the centre, as a share of the receivers'. */
const INNER_RING_SHARE = 0.6;
/** A receiver's height is known this much better than its place. */
const HEIGHT_ERROR_SHARE = 0.1;
/** The region's top, over the greatest height of a target. */
const HEADROOM = 1.2;

export interface TrueSensor<Point = Position> {
  readonly id: string;
  readonly position: Point;
}

export interface LinkNames {
  readonly receiver: string;
  readonly transmitter?: string;
}

export interface SimulatedNetwork {
  readonly stated: AnyNetwork;
  readonly receivers: TrueSensor[];
  readonly transmitters: TrueSensor[];
  readonly links: { readonly names: LinkNames; readonly link: Link }[];
}

export function buildNetwork(plan: ScenePlan, ground: Ground, random: Random): SimulatedNetwork {
  const { preset, model, halfWidth, ringRadius } = plan;
  const place = (given: ScenePlan['receivers'], prefix: string, radius: number, height: Span) =>
    Array.isArray(given)
      ? given.map(({ id, position }) => ({ id: String(id), position }))
      : drawRing(given, radius, height, ground, random).map((position, index) => ({
          id: `${prefix}${index + 1}`,
          position,
        }));
  const receivers = place(plan.receivers, 'r', ringRadius, preset.receiverHeight);
  const transmitters = model.usesTransmitter
    ? place(plan.transmitters, 'tx', INNER_RING_SHARE * ringRadius, preset.transmitterHeight)
    : [];

  const ceiling = HEADROOM * preset.height[1];
  const sides = [-halfWidth, halfWidth];
  const corners = sides.flatMap((east) => sides.map((north) => ground.pointAt(east, north, ceiling)));
  const pairs = receivers.flatMap((receiver, index) =>
    Array.from({ length: model.usesTransmitter ? plan.transmittersHeard : 1 }, (_, nth) => ({
      receiver,
      transmitter: model.usesTransmitter ? transmitters[(index + nth) % transmitters.length] : undefined,
    })),
  );
  const links = pairs.map(({ receiver, transmitter }, index) => {
    const ends = [
      ground.pointOf(receiver.position),
      ground.pointOf((transmitter ?? receiver).position),
    ] as const;
    return {
      names: { receiver: receiver.id, ...(transmitter && { transmitter: transmitter.id }) },
      link: new Link(plan, model, ends, corners, index < plan.tones, fork(random)),
    };
  });

  const stated: AnyNetwork = {
    receivers: receivers.map((receiver) => survey(receiver, plan.receiverSigma, ground, random)),
    ...(model.usesTransmitter && { transmitters: transmitters.map((sensor) => ({ ...sensor })) }),
    rangeKind: plan.rangeKind,
    rangeSigma: plan.rangeSigma,
    ...(plan.doppler && { rangeRateSigma: plan.rangeRateSigma }),
    motion: plan.motion,
    region: ground.region(halfWidth, ceiling),
    ...surfacePrior(plan),
    detection: {
      probability: plan.probability,
      clutterPerLink: plan.clutterPerLink,
      links: links.map(({ names }) => ({ ...names, ...statedLimits(plan) })),
    },
    reportEvery: plan.reportEvery,
  };
  return { stated, receivers, transmitters, links };
}

/** Each in a sector of its own, so that no seed gives a degenerate layout. */
function drawRing(count: number, radius: number, height: Span, ground: Ground, random: Random): Position[] {
  const first = random.uniform();
  return Array.from({ length: count }, (_, sector) => {
    const angle = 2 * Math.PI * (first + (sector + random.between(-0.2, 0.2)) / count);
    const distance = radius * random.between(0.75, 1.25);
    const [east, north] = [distance * Math.cos(angle), distance * Math.sin(angle)];
    return ground.positionOf(ground.pointAt(east, north, random.between(...height)));
  });
}

function survey({ id, position }: TrueSensor, sigmaMetres: number, ground: Ground, random: Random) {
  if (sigmaMetres === 0) return { id, position };
  const sigma = [sigmaMetres, sigmaMetres, HEIGHT_ERROR_SHARE * sigmaMetres];
  const point = ground.pointOf(position).map((value, axis) => value + sigma[axis] * random.normal());
  return { id, position: ground.positionOf(point as Vector), sigma: sigma.slice(0, ground.dim) };
}

/** Sensors near the surface cannot measure the height of a target on it, so the request states it. */
function surfacePrior({ preset, centre }: ScenePlan): Pick<AnyNetwork, 'altitude'> {
  const floor = Array.isArray(centre) ? centre.at(2) : centre.alt;
  if (preset.climb || floor === undefined) return {};
  const [low, high] = preset.height;
  return { altitude: { mean: floor + (low + high) / 2, sigma: (high - low) / Math.sqrt(12) } };
}

function statedLimits(plan: ScenePlan) {
  const { maxRange, minRangeRate, maxRangeRate, frequency, biasSigma, timeSigma } = plan;
  return {
    ...(maxRange !== undefined && { maxRange }),
    ...(minRangeRate > 0 && { minRangeRate }),
    maxRangeRate,
    ...(frequency !== undefined && { frequency }),
    ...(biasSigma > 0 && { biasSigma }),
    ...(timeSigma > 0 && { timeSigma }),
  };
}
