// Each track's probability, by belief propagation on "a tracklet belongs to one track at most" (Williams and Lau, 2014).
// A track of weight w may also cede a tracklet, keeping the share ε of its weight. With a the tracklet's availability,
//   a = 1 / (1 + Σ messages of its other claimants),   W = w Π (ε + (1 − ε)a),   belief = W / (1 + W),
// and with W′ that product without this tracklet, the message to it is W′(1 − ε) / (1 + W′ε).
// Two tracks that share several tracklets would form a short loop, so each counts the other at one of them only.
import { EXISTENCE } from '../model/thresholds.ts';
import type { Context } from './context.ts';
import { heldCount, type Track } from './track.ts';

/** Keeps every sum of messages finite. */
const MOST_LOG_WEIGHT = 300;
const SETTLED = 1e-4;

interface Claim {
  readonly node: Node;
  readonly tracklet: number;
  readonly ceded: number;
  readonly rivals: Claim[];
  message: number;
  factor: number;
}

interface Node {
  readonly track: Track;
  readonly weight: number;
  readonly claims: Claim[];
}

export function weighTracks(context: Context): void {
  const claimants = new Map<number, Claim[]>();
  const nodes = context.tracks.map((track) => nodeOf(track, context.volume.linksNeeded, claimants));
  const contested = nodes.filter((node) => findRivals(node, claimants)).sort((a, b) => b.weight - a.weight);
  for (const { track, weight } of nodes) track.belief = weight / (1 + weight);
  for (let sweep = 0, change = 1; sweep < EXISTENCE.sweeps && change > SETTLED; sweep++) {
    change = 0;
    for (const node of contested) change = Math.max(change, passMessages(node));
  }
  context.claims = new Map();
  for (const [tracklet, claims] of claimants) {
    let sum = 0;
    for (const { node } of claims) sum += node.track.belief * node.track.hypotheses[0].alive;
    context.claims.set(tracklet, Math.min(1, sum));
  }
}

function nodeOf(track: Track, linksNeeded: number, claimants: Map<number, Claim[]>): Node {
  const [best] = track.hypotheses;
  let weight = 0;
  for (const { evidence, heightEvidence } of track.hypotheses)
    weight += Math.exp(Math.min(MOST_LOG_WEIGHT, evidence + heightEvidence));
  const node: Node = { track, weight, claims: [] };
  const hasSpare = heldCount(best) > linksNeeded;
  for (const { tracklet, stake } of best.contacts) {
    // A target that has left needs no tracklet.
    if (tracklet === 0 || best.alive < 0.5) continue;
    const ceded = hasSpare || stake < EXISTENCE.firmStake ? Math.exp(-Math.min(MOST_LOG_WEIGHT, stake)) : 0;
    const claim = { node, tracklet, ceded, rivals: [], message: 0, factor: 1 };
    node.claims.push(claim);
    const others = claimants.get(tracklet);
    if (others) others.push(claim);
    else claimants.set(tracklet, [claim]);
  }
  return node;
}

/** Lists each rival at the tracklet that is hardest to cede. False if the node has none. */
function findRivals(node: Node, claimants: ReadonlyMap<number, Claim[]>): boolean {
  const shared = node.claims.filter(({ tracklet }) => claimants.get(tracklet)!.length > 1);
  if (shared.length === 0) return false;
  const counted = new Set([node]);
  for (const claim of shared.sort((a, b) => a.ceded - b.ceded || a.tracklet - b.tracklet)) {
    for (const other of claimants.get(claim.tracklet)!) {
      if (!counted.has(other.node)) claim.rivals.push(other);
      counted.add(other.node);
    }
  }
  return true;
}

/** Returns the change of the node's belief. */
function passMessages({ track, weight, claims }: Node): number {
  let product = weight;
  for (const claim of claims) {
    let pressure = 1;
    for (const { message } of claim.rivals) pressure += message;
    product *= claim.factor = claim.ceded + (1 - claim.ceded) / pressure;
  }
  let change = 0;
  for (const claim of claims) {
    const without = product / claim.factor;
    const message = (without * (1 - claim.ceded)) / (1 + without * claim.ceded);
    if (claim.rivals.length > 0)
      change = Math.max(change, Math.abs(Math.log((1 + message) / (1 + claim.message))));
    claim.message = message;
  }
  track.belief = product / (1 + product);
  return change;
}
