// The options of a simulated run of scans, their checks and their defaults.
import { z } from 'zod';
import { SCENE_PRESETS, type ScenePreset, type ScenePresetName } from '../../analysis/scans/presets.ts';
import { formOf, FORMS, frameAbout, type Position } from '../../model/frame.ts';
import { modelNamed, RANGE_KINDS } from '../../model/measurements/index.ts';
import { Faults, quote } from '../errors.ts';
import { inputId } from '../schemas/common.ts';
import { wholePositionSchema } from '../schemas/position.ts';
import { validator } from '../validate.ts';

const CENTRES = { '2-D': [0, 0], '3-D': [0, 0, 0], geodetic: { lat: 48.2, lon: 11.6, alt: 0 } };
/** The receivers' distance from the centre, as a share of the half-width. */
const RING_SHARE = 0.45;
/** The default `maxRangeRate`, over that of the fastest target flying straight away. */
const RATE_MARGIN = 1.05;

const share = z.number().min(0).max(1);
const amount = z.number().min(0).max(1e9);
const size = amount.min(1e-6);
const count = z.int().min(0).max(10_000);
const sensors = z.union(
  [count.min(1), z.array(z.strictObject({ id: inputId, position: wholePositionSchema })).min(1)],
  'must be a count, or a list of {id, position}',
);

const optionsSchema = z
  .strictObject({
    /** The same seed gives the same scene. The flights do not depend on the options of the radar. */
    seed: z.int(),
    seconds: amount,
    /** In seconds from any epoch. */
    startTime: z.number().min(-1e11).max(1e11),
    reportEvery: amount.min(0.001),
    /** How many there are at any time. */
    targets: count,
    /** Also gives the defaults of the sizes, the noise and `scanSeconds`. */
    motion: z.enum(Object.keys(SCENE_PRESETS) as ScenePresetName[]),
    /** The mean time until a target vanishes and another appears. Default: they come and go only at the border. */
    lifeSeconds: amount.min(0.1),
    /** Default: that of `centre` or of the sensors given, or else 2-D. */
    form: z.enum(FORMS),
    /** Of the region, on the ground. Default: amid the sensors given, at height 0. */
    centre: wholePositionSchema,
    /** The scene's scale: half the side of the square region, in metres. */
    halfWidth: amount.min(1),
    rangeKind: z.enum(RANGE_KINDS),
    /** A count, to be placed about the centre, or their true positions. */
    receivers: sensors,
    transmitters: sensors,
    /** How far from the centre receivers are placed, give or take a quarter. */
    ringRadius: size,
    /** How many links each receiver has. */
    transmittersHeard: count.min(1),
    /** Each link has a period of its own, from 0.8 of this up to this. */
    scanSeconds: amount.min(0.01),
    rangeSigma: size,
    rangeRateSigma: size,
    /** Whether detections have a rate. */
    doppler: z.boolean(),
    /** Of the carrier, in Hz. With it, rates are written as `doppler`. */
    frequency: z.number().positive(),
    probability: share.positive(),
    /** The mean length of a burst of misses, in scans. Default: misses are independent. */
    missRun: amount.min(1),
    clutterPerLink: z.number().min(0).max(10_000),
    /** How many links, from the first on, have a tone: false detections of one rate, at any range. */
    tones: count,
    /** The share of the true detections that have six times the noise. */
    wildShare: share,
    /** The links' blind zone and reach, as in /track. */
    minRangeRate: amount,
    maxRangeRate: size,
    maxRange: size,
    /** The error of the receivers' stated positions along each horizontal axis. It is a tenth of this in height. */
    receiverSigma: amount,
    /** Of each link's range offset and clock. */
    biasSigma: amount,
    timeSigma: z.number().min(0).max(1000),
    /** The share of the true detections that name their target. */
    labelledShare: share,
    /** The share of the targets that give `references`, at each report time. */
    referenceShare: share,
    referenceSigma: size,
  })
  .partial();

export type ScanSimulationOptions = z.input<typeof optionsSchema>;
export type ScenePlan = ReturnType<typeof withDefaults>;

const validate = validator(optionsSchema);

/** Throws a 400 that points at the option. */
export function planScene(input: unknown): ScenePlan {
  const options = validate(input);
  const faults = new Faults();
  const centre = findCentre(options, faults);
  const plan = withDefaults(options, centre);
  const { probability, missRun, transmitters } = plan;
  const shortestRun = (1 - probability) / probability;
  if (missRun !== undefined && missRun < shortestRun)
    faults.add('/missRun', `must be at least ${shortestRun.toPrecision(3)} at this \`probability\``);
  if (plan.minRangeRate >= plan.maxRangeRate)
    faults.add('/minRangeRate', `must be below \`maxRangeRate\`, which is ${plan.maxRangeRate}`);
  const transmitterCount = Array.isArray(transmitters) ? transmitters.length : transmitters;
  if (plan.transmittersHeard > transmitterCount)
    faults.add('/transmittersHeard', `must be at most ${transmitterCount}, the number of transmitters`);
  faults.throwIfAny();
  return plan;
}

function withDefaults(options: ScanSimulationOptions, centre: Position) {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const { motion = 'aircraft', rangeKind = RANGE_KINDS[0] } = options;
  const preset: ScenePreset = SCENE_PRESETS[motion];
  const model = modelNamed(rangeKind);
  const { halfWidth = preset.halfWidth } = options;
  const gain = model.legs.toReceiver + model.legs.toTransmitter;
  const defaults = {
    seed: 1,
    seconds: 60,
    startTime: 0,
    reportEvery: 1,
    targets: 4,
    motion,
    lifeSeconds: Infinity,
    halfWidth,
    rangeKind,
    receivers: 5,
    transmitters: 2,
    ringRadius: RING_SHARE * halfWidth,
    transmittersHeard: 1,
    scanSeconds: preset.scanSeconds,
    rangeSigma: preset.rangeSigma,
    rangeRateSigma: preset.rangeRateSigma,
    doppler: true,
    probability: 0.9,
    clutterPerLink: 1,
    tones: 0,
    wildShare: 0,
    minRangeRate: 0,
    maxRangeRate: Math.ceil(RATE_MARGIN * gain * preset.speed[1]),
    receiverSigma: 0,
    biasSigma: 0,
    timeSigma: 0,
    labelledShare: 0,
    referenceShare: 0,
    referenceSigma: preset.referenceSigma,
  };
  return { ...defaults, ...(given as ScanSimulationOptions), centre, preset, model };
}

function findCentre(options: ScanSimulationOptions, faults: Faults): Position {
  const placed = (['receivers', 'transmitters'] as const).flatMap((list) => {
    const given = options[list];
    if (!Array.isArray(given)) return [];
    return given.map(({ id, position }, index) => {
      if (given.findIndex((other) => String(other.id) === String(id)) < index)
        faults.add(`/${list}/${index}/id`, `repeats ${quote(String(id))}`);
      return { position, pointer: `/${list}/${index}/position` };
    });
  });
  const all = options.centre ? [{ position: options.centre, pointer: '/centre' }, ...placed] : placed;
  const form = options.form ?? (all.length > 0 ? formOf(all[0].position) : FORMS[0]);
  for (const { position, pointer } of all)
    if (formOf(position) !== form) faults.add(pointer, `must be ${form}, like the rest of the scene`);
  faults.throwIfAny();
  if (options.centre || placed.length === 0) return options.centre ?? CENTRES[form];
  const middle = frameAbout(placed).fromScene(new Float64Array(3), 0);
  return Array.isArray(middle) ? middle.fill(0, 2) : { ...middle, alt: 0 };
}
