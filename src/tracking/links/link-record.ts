// What a tracker learns of one link: how often it hears a target, its clutter and its noise. Sums fade with each scan.
import { type Detection, gainOf, hasRate, type Link, type Scan } from '../model/network.ts';
import { LEARNING } from '../model/thresholds.ts';
import type { Motion } from '../motion.ts';
import { CLUTTER_MAP_SIZE, clutterCount, clutterShape } from './clutter-map.ts';
import { fadeInnovations, Innovations, noiseScale } from './innovations.ts';

/** Misses come in bursts, so the chance of a detection is learned after 0, 1, 2–3, 4–7, 8–15 and more misses. */
export const RUN_CLASSES = 6;
const FADE = 1 - 1 / LEARNING.memoryScans;
/** Where no limit is stated, rates are spread over this many standard deviations of a target's. */
const RATE_SPAN_SIGMAS = 4;
/** The ranges are taken to span no less than this many standard deviations of their noise. */
const LEAST_SPAN_SIGMAS = 20;
/** Each scan moves a running mean this share of the way: that of the interval, and those of the tracklets. */
const [FOLLOWING, COUNTING] = [0.1, 0.05];

export interface LinkRecord {
  scans: number;
  /** How many all links had sent, as of its last. */
  scansOfAll: number;
  fadedScans: number;
  lastTime: number;
  /** Between its scans, lately. Zero until it has sent two. */
  intervalSeconds: number;
  longestRange: number;
  hasRates: boolean;
  readonly clutterMap: Float64Array;
  /** For each class of run: how often it could have heard a sure track, and how often it did. */
  readonly looks: Float64Array;
  readonly hits: Float64Array;
  readonly ranges: Innovations;
  readonly rates: Innovations;
  /** Its established tracklets, lately: those that no track holds, and the others. */
  loneTracklets: number;
  heldTracklets: number;
}

export function newLinkRecord(): LinkRecord {
  return {
    scans: 0,
    scansOfAll: 0,
    fadedScans: 0,
    lastTime: -Infinity,
    intervalSeconds: 0,
    longestRange: 0,
    hasRates: false,
    clutterMap: new Float64Array(CLUTTER_MAP_SIZE),
    looks: new Float64Array(RUN_CLASSES),
    hits: new Float64Array(RUN_CLASSES),
    ranges: new Innovations(),
    rates: new Innovations(),
    loneTracklets: 0,
    heldTracklets: 0,
  };
}

export function noteScan(record: LinkRecord, { time, detections }: Scan, lone: number, held: number): void {
  const interval = time - record.lastTime;
  if (record.intervalSeconds === 0) record.intervalSeconds = record.scans > 0 ? interval : 0;
  // A pause says nothing of the pace.
  else
    record.intervalSeconds +=
      FOLLOWING * Math.min(interval - record.intervalSeconds, 2 * record.intervalSeconds);
  record.loneTracklets += COUNTING * (lone - record.loneTracklets);
  record.heldTracklets += COUNTING * (held - record.heldTracklets);
  record.lastTime = time;
  record.scans++;
  record.fadedScans = FADE * record.fadedScans + 1;
  fadeInnovations(record.ranges);
  fadeInnovations(record.rates);
  for (const sums of [record.clutterMap, record.looks, record.hits])
    for (let i = 0; i < sums.length; i++) sums[i] *= FADE;
  for (const detection of detections) {
    const least = LEAST_SPAN_SIGMAS * Math.sqrt(detection.rangeVariance);
    record.longestRange = Math.max(record.longestRange, detection.range, least);
    record.hasRates ||= hasRate(detection);
  }
}

function runClassOf(misses: number): number {
  return Math.min(RUN_CLASSES - 1, 32 - Math.clz32(misses));
}

const BURST_FACTORS = Float64Array.from({ length: RUN_CLASSES }, (_, run) => LEARNING.burstDecay ** run);

/** That the link hears an audible target which it has just missed `misses` times running. */
export function hitProbability(record: LinkRecord, link: Link, misses: number): number {
  const run = runClassOf(misses);
  const learned =
    (record.hits[run] + LEARNING.priorLooks * link.probability * BURST_FACTORS[run]) /
    (record.looks[run] + LEARNING.priorLooks);
  return Math.min(LEARNING.mostProbability, learned);
}

export function noteLook(record: LinkRecord, misses: number, audible: number, heard: number): void {
  record.looks[runClassOf(misses)] += Math.max(audible, heard);
  record.hits[runClassOf(misses)] += heard;
}

export function expectedLooks({ looks }: LinkRecord): number {
  return looks.reduce((sum, count) => sum + count);
}

/** Over all runs. NaN until a detection was expected. */
export function heardShare(record: LinkRecord): number {
  return record.hits.reduce((sum, count) => sum + count) / expectedLooks(record);
}

/** That the link's last `scans` all missed an audible target. */
export function silenceProbability(record: LinkRecord, link: Link, scans: number): number {
  const looks = expectedLooks(record);
  const heard = (looks > 0 ? looks * heardShare(record) : 0) + LEARNING.priorLooks * link.probability;
  let silence = scans > 0 ? 1 - heard / (looks + LEARNING.priorLooks) : 1;
  for (let misses = 1; misses < scans; misses++) silence *= 1 - hitProbability(record, link, misses);
  return silence;
}

/** The larger of the ranges' and the rates'. NaN with no innovation. */
export function noiseScaleOf({ ranges, rates }: LinkRecord): number {
  return Math.max(noiseScale(ranges), noiseScale(rates) || 0);
}

export function rangeSpan(record: LinkRecord, link: Link): number {
  return link.maxRange < Infinity ? link.maxRange : record.longestRange;
}

/** Of a target's range rate, before it is measured. */
export function rateSigmaOf(link: Link, motion: Motion): number {
  return gainOf(link) * motion.speed;
}

/** The expected false detections in one scan, for a unit of range, and of rate if the detection has one. */
export function clutterDensity(record: LinkRecord, link: Link, motion: Motion, detection: Detection): number {
  const perScan =
    (clutterCount(record.clutterMap) + LEARNING.priorScans * link.clutterPerScan) /
    (record.fadedScans + LEARNING.priorScans);
  const rateSpan = Math.min(2 * link.maxRangeRate, RATE_SPAN_SIGMAS * rateSigmaOf(link, motion));
  const shape = clutterShape(record.clutterMap, detection, rangeSpan(record, link), rateSpan);
  return Math.max(LEARNING.leastClutter, perScan) * shape;
}

/** Whether the link is still sending, at its usual pace. */
export function isActive(record: LinkRecord, time: number, motion: Motion): boolean {
  return time - record.lastTime <= Math.max(4 * record.intervalSeconds, motion.manoeuvreSeconds / 2);
}
