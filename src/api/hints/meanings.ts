// What people mean by keys that the request does not have. Patterns match a key in lower case, without separators.
import type { Quantity } from './units.ts';

export const SIGMA = '(?:sigma|std|stddev|stdev|sd)';
const OF = '(?:range|dist|distance|toa|tof|time|pos|position|measurement|noise|receiver)?';
export const LENGTH_UNIT = '(?:[kcm]?m|ft)?';
export const TIME_UNIT = '(?:[munp]?s|sec|seconds)?';
export const whole = (pattern: string) => new RegExp(`^(?:${pattern})$`);

/** Names that may end in a unit. The value goes in the first of the unit's fields that the object has. */
export const QUANTITIES: readonly { name: RegExp; fields: Partial<Record<Quantity, string[]>> }[] = [
  {
    name: whole('range|dist|distance|toa|tof|timeofflight|traveltime'),
    fields: { length: ['range'], time: ['toa'] },
  },
  {
    name: whole(`(?:range|dist|distance|toa|tof)${SIGMA}|${SIGMA}(?:range|toa)`),
    fields: { length: ['rangeSigma', 'sigma'], time: ['toaSigma'] },
  },
  { name: whole(SIGMA), fields: { length: ['sigma'], time: ['toaSigma'] } },
  { name: whole(`bias${SIGMA}`), fields: { length: ['biasSigma'] } },
  { name: whole('maxrange'), fields: { length: ['maxRange'] } },
  { name: whole(`time${SIGMA}`), fields: { time: ['timeSigma'] } },
  { name: whole('reportevery'), fields: { time: ['reportEvery'] } },
  { name: whole('maxdelay'), fields: { time: ['maxDelay'] } },
  { name: whole('position|pos'), fields: { length: ['position'] } },
  { name: whole('defaultalt'), fields: { length: ['defaultAlt'] } },
];

/** Other words for a field, with the same meaning and no other unit. */
export const SYNONYMS: Readonly<Record<string, RegExp>> = {
  lat: whole('latitude|lat(?:itude)?deg(?:rees)?'),
  lon: whole('lng|long|longitude|(?:lon|lng|longitude)deg(?:rees)?'),
  id: whole('name'),
  position: whole('pos|location'),
  target: whole('targetid|tag|tagid'),
  receiver: whole('receiverid|rx|rxid|sensor|sensorid'),
  transmitter: whole('transmitterid|tx|txid'),
  meta: whole('metadata'),
  manoeuvreSeconds: whole('maneuverseconds'),
  maxIterations: whole('maxiter|iterations'),
};

export const DISTANCE = whole('dist|distance');
export const IF_DIRECT = 'if it is the distance from the receiver to the target, its `kind` is `direct`';

const VARIANCE = whole(`${OF}(?:var|variance|sigma2|sigmasq|sigmasquared)(?:m2|s2)?`);
export const UNCERTAINTY = whole(
  `${OF}(?:${SIGMA}|err|error|[hv]?acc|accuracy|uncertainty|noise|precision|cov|covariance|weight|cep|rms)` +
    '(?:[xyzenuhv]|xy|east|north|up|m|cm|mm|km|s|ms|us|ns)?',
);

export const TIME = whole(`(?:unix|utc|gps)?(?:t|ts|time|stamp|timestamp|epoch|datetime)${TIME_UNIT}`);
export const KIND = whole('(?:range|measurement)?(?:kind|type)');
export const OFFSET_NAME =
  /^(?:range|toa|clock|time)?(?:bias|offset)|^(?:antenna|cable|system|turnaround)delay/;
const OFFSET = [
  OFFSET_NAME,
  'subtract a known offset from the ranges; an unknown one is the `biasSigma` of a receiver, its standard deviation in metres, ' +
    'or `emission: "unknown"` if all ranges of a target share it',
] as const;
const SPEED = '(?:(?:sound|propagation|signal|wave)(?:speed|velocity)|speedof(?:sound|light))';
const SPEED_UNIT = '(?:(?:k?m|ft?)(?:/|p|per)?(?:s|sec))?';
const GIVE_SPEED = "give the signal's speed as the request's `propagationSpeed`, in metres a second";
const SPEED_SIGMA = `(?:(?:c|speed|velocity|${SPEED})(?:${SIGMA}|err|error|uncertainty)|${SIGMA}(?:c|speed|${SPEED}))${SPEED_UNIT}`;
const GIVE_SPEED_SIGMA =
  "to estimate the signal's speed, give one standard deviation as the request's `propagationSpeedSigma`, in metres a second";
const DIFFERENCE = 'tdoa|dtoa|rdoa|rangediff|timediff';
const SET_UNKNOWN = 'set `emission` to `unknown`, so that the ranges of a target share an unknown offset';
const EMISSION_NAME = `(?:t0|t(?:ime)?(?:of)?emi(?:t|ssion)|(?:emission|emit|transmit|tx|origin|shot)time)${TIME_UNIT}|unknown(?:emission|offset|t0)`;
const EMISSION = [
  whole(EMISSION_NAME),
  `subtract a known time of emission from each \`toa\`; if it is not known, ${SET_UNKNOWN}`,
] as const;
const REFERENCE = [
  whole('ref(?:erence)?(?:sensor|receiver|rx|anchor|station)(?:id)?'),
  `give the reference sensor a measurement of 0 beside the differences, and ${SET_UNKNOWN}`,
] as const;
/** What tracking and unlabelled detections are asked for, and cannot do. */
export const ARRIVAL_NAMES = {
  emission: new RegExp(`^(?:${DIFFERENCE}|pseudorange|(?:emission|${EMISSION_NAME})$)`),
  speedSigma: whole(SPEED_SIGMA),
};

/** By a field that tells the kind of object: the keys that people give it, in the order in which they are tried. */
export type Advice = Readonly<Record<string, readonly (readonly [name: RegExp, advice: string])[]>>;

export const ADVICE: Advice = {
  // A target, or a request that is solved at one instant.
  emission: [
    EMISSION,
    REFERENCE,
    [whole(SPEED_SIGMA), GIVE_SPEED_SIGMA],
    [
      new RegExp(`^(?:${DIFFERENCE}|pseudorange|arrivals?(?:times?)?$)`),
      `give each as a measurement's \`toa\` or \`range\`, and ${SET_UNKNOWN}`,
    ],
    [
      /^clock(?:bias|offset)/,
      `for a target's clock, ${SET_UNKNOWN}; the offset of a receiver is its \`biasSigma\`, in metres`,
    ],
  ],
  toa: [
    [
      whole(`(?:${DIFFERENCE}|pseudorange|arrival(?:time)?)${SIGMA}[a-z]{0,2}`),
      'give the noise of one arrival, as `toaSigma` in seconds or `sigma` in metres; that of a difference is √2 times as much',
    ],
    [
      new RegExp(`^(?:${DIFFERENCE})`),
      `give a difference as \`toa\` in seconds or \`range\` in metres, with 0 for the reference sensor, and ${SET_UNKNOWN}; ` +
        "an echo's delay after the direct signal is instead a `toa` with the `kind` `excess`",
    ],
    [
      /^(?:raw)?pseudorange/,
      `give a pseudorange as \`range\`, in metres, with the \`kind\` \`direct\`, and ${SET_UNKNOWN}`,
    ],
    [
      /^(?:arrival|timeofarrival)/,
      `give a time of arrival as \`toa\`, in seconds or as an ISO 8601 string, and ${SET_UNKNOWN}`,
    ],
    REFERENCE,
    EMISSION,
    [whole('emission'), 'it goes on the request, or on one of its `targets`'],
    [whole(SPEED_SIGMA), GIVE_SPEED_SIGMA],
    [
      /^(?:range|dist|distance|toa)?(?:rtt|roundtrip|twoway|twt)/,
      'give the whole round trip, less any turn-around delay, as `range` in metres or `toa` in seconds, with the `kind` `roundTrip`; one that is halved already is `direct`',
    ],
    [
      TIME,
      'this request is of one instant: to follow a moving target, send timed `scans` to POST /track, or use `echofix track`; ' +
        'to locate it afresh, give it another `target` id at each time, and keep the time in `meta`; a travel time is `toa`, in seconds',
    ],
    [DISTANCE, `give \`range\`, in metres; ${IF_DIRECT}`],
    [
      whole(`(?:bistatic|excess|direct|slant)(?:range|dist|distance)${LENGTH_UNIT}`),
      'give `range`, in metres, and say by `kind` which path it is of',
    ],
    [
      whole(`(?:tof|timeofflight|traveltime|delay)${TIME_UNIT}`),
      'give a travel time as `toa`, in seconds, and say by `kind` which path it is of',
    ],
    [VARIANCE, 'give the square root of a variance, as `sigma` in metres or `toaSigma` in seconds'],
    [UNCERTAINTY, 'give the noise as one standard deviation: `sigma` in metres, or `toaSigma` in seconds'],
    [KIND, "the path that a measurement's range is of is called `kind`"],
    [
      whole('anchor(?:id)?'),
      'give it as `receiver`; if the range is the distance from it to the target, the `kind` is `direct`',
    ],
    OFFSET,
    [whole(SPEED + SPEED_UNIT), GIVE_SPEED],
    [/units?$/, 'convert `range` and `sigma` to metres, and `toa` and `toaSigma` to seconds'],
  ],
  position: [
    OFFSET,
    [
      /^(?:range|toa)(?:sigma|std|noise|var)/,
      "the noise of a range is its measurement's `sigma`, in metres, or `toaSigma`, in seconds",
    ],
    [
      VARIANCE,
      'give the square root of a variance as `sigma`, in metres, or a whole matrix as `covariance`, in square metres',
    ],
    [
      UNCERTAINTY,
      'give the uncertainty of a position as `sigma`, one standard deviation in metres (one number, or one per axis), ' +
        'or as `covariance`, in square metres',
    ],
    [
      whole(`(?:[xyz]|alt|altitude|height)${LENGTH_UNIT}|lat|lon|lng|latitude|longitude`),
      'coordinates go in `position`: [x, y] or [x, y, z] in metres, or {lat, lon, alt}',
    ],
  ],
  lat: [
    [
      whole('[xyz]|east|north|up|easting|northing'),
      'write Cartesian coordinates as an array, [x, y] or [x, y, z], in metres',
    ],
    [
      /^(?:alt|height|elev|hae$|msl$|h$)/,
      'give `alt`, in metres above the WGS84 ellipsoid: convert any other unit, and add the height of the geoid to a height above sea level',
    ],
    [/^(?:lat|lon|lng)/, 'give `lat` and `lon`, converted to decimal degrees'],
  ],
  mean: [[VARIANCE, 'give the square root of a variance as `sigma`, in metres']],
  grid: [
    [
      whole('measurements'),
      'a map is of a target that every link hears; leave this out, name the links that exist in `links`, or use /bound',
    ],
  ],
  rangeSigma: [
    [
      /^(?:toa|tof|time)(?:sigma|std)/,
      'give `toaSigma`, in seconds, on each measurement; or multiply the seconds by the propagation speed, and give `rangeSigma`, in metres',
    ],
    [VARIANCE, "give the square root of the ranges' variance as `rangeSigma`, in metres"],
    [
      UNCERTAINTY,
      "the noise of the ranges is `rangeSigma`, and the uncertainty of a sensor's position is its own `sigma`; " +
        'each is one standard deviation, in metres',
    ],
    [whole(`(?:c|speed|velocity|${SPEED})${SPEED_UNIT}`), GIVE_SPEED],
    [KIND, "the path that the request's ranges are of is called `rangeKind`"],
    [
      whole('anchors'),
      'give them as `receivers`; if the ranges are distances from them to the target, set `rangeKind` to `direct`',
    ],
    [/units?$/, 'convert all lengths to metres, and all times to seconds'],
    [
      whole('receiver|transmitter|target|measurement|sensors?|[tr]x'),
      'the lists are `receivers`, `transmitters`, `targets` and `measurements`, even with one item',
    ],
  ],
  measurements: [
    [
      whole(`(?:target|default)?(?:alt|altitude|height)${LENGTH_UNIT}`),
      "the targets' height is `altitude`, and that of geodetic positions with no `alt` is `defaultAlt`; both are in metres",
    ],
  ],
  include: [[whole('detection'), 'it belongs to POST /localize/unlabelled']],
  checksum: [[/^/, "pass a result's `calibration` exactly as it was returned"]],
};
