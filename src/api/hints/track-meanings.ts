// What people mean by keys that a /track request does not have, and by its keys in other requests.
import {
  type Advice,
  ARRIVAL_NAMES,
  KIND,
  LENGTH_UNIT,
  OFFSET_NAME,
  SIGMA,
  TIME,
  TIME_UNIT,
  UNCERTAINTY,
  whole,
} from './meanings.ts';

const RATE = '(?:(?:range|radial|bistatic)?(?:rate|velocity|vel|speed)|rdot|rangedot|vr)';
const RATE_UNIT = '(?:(?:[kc]?m|ft)(?:/|p|per)?(?:s|sec|h|min)|kph|mph|fpm|kts?|knots?)?';
const DOPPLER = '(?:doppler(?:shift|freq|frequency)?|fd)';
const HERTZ = '(?:[kmg]?hz)?';
const NOISE = `(?:${SIGMA}|noise|err|error|var|variance)`;
const noiseOf = (name: string, unit: string) => whole(`(?:${name}${NOISE}|${SIGMA}${name})${unit}`);

const FREQUENCY = whole(`(?:(?:carrier|cent(?:er|re))?(?:frequency|freq)|fc|carrier|wavelength)${HERTZ}`);
const ON_A_LINK = "give the carrier's `frequency`, in hertz, on each of `detection.links`";
const RATE_NOISE = [
  [
    noiseOf(DOPPLER, HERTZ),
    'multiply one standard deviation in hertz by the wavelength, and give `rangeRateSigma`, in metres a second',
  ],
  [noiseOf(RATE, RATE_UNIT), 'give one standard deviation as `rangeRateSigma`, in metres a second'],
] as const;
const ONE_KIND = [KIND, "all ranges are of one kind, the request's `rangeKind`"] as const;
const SCAN_FORM = '{time, receiver, transmitter, detections: [{range, rangeRate}]}';
const TO_TRACK = 'it belongs to POST /track and `echofix track`, which follow targets over time';
const ARRIVALS = [
  [
    ARRIVAL_NAMES.emission,
    "tracking needs a known time of emission, since it weighs each link's ranges on their own; POST /localize and `echofix solve` " +
      'take `emission: "unknown"`, and an echo\'s delay after the direct signal is a `toa` with the `rangeKind` `excess`',
  ],
  [
    ARRIVAL_NAMES.speedSigma,
    'tracking takes the speed as exact; estimate it with `propagationSpeedSigma` in POST /localize or `echofix solve`, and give the result as `propagationSpeed`',
  ],
] as const;

/** As `ADVICE`, and tried before it. */
export const TRACK_ADVICE: Advice = {
  // A detection.
  doppler: [
    ...ARRIVALS,
    [/^(?:arrival|timeofarrival)/, ARRIVALS[0][1]],
    ...RATE_NOISE,
    [whole(DOPPLER + HERTZ), 'give `doppler`, in hertz, positive as the path shrinks'],
    [
      whole(`(?:${RATE}|${DOPPLER}(?:velocity|speed)?)${RATE_UNIT}`),
      'give `rangeRate`, in metres a second, positive as the path grows',
    ],
    [FREQUENCY, ON_A_LINK],
    [TIME, 'a detection has the `time` of its scan; a travel time is `toa`, in seconds'],
    [
      whole('(?:receiver|transmitter|[rt]x|sensor|anchor)(?:id)?'),
      "give it once, as the scan's `receiver` or `transmitter`",
    ],
    [
      whole('label|track|trackid|icao|icao24|hex'),
      "if it names the target, give it as `target`, which is then the track's id",
    ],
    ONE_KIND,
  ],
  // A scan.
  detections: [
    [TIME, 'give `time`, in seconds from any epoch or as an ISO 8601 string'],
    [
      whole(
        `measurements?|detection|plots|hits|peaks|target|(?:ranges?|toa|delay)${LENGTH_UNIT}|${RATE}|${DOPPLER}`,
      ),
      'all that a link heard at one time goes in `detections`, a list of objects such as {range, rangeRate}',
    ],
    [FREQUENCY, ON_A_LINK],
    ONE_KIND,
  ],
  // A link.
  maxRangeRate: [
    [FREQUENCY, "give the carrier's `frequency`, in hertz"],
    [
      whole(`(?:min|max)(?:${DOPPLER}${HERTZ}|${RATE}${RATE_UNIT})|${DOPPLER}(?:min|max)`),
      'give `minRangeRate` or `maxRangeRate`, a magnitude in metres a second: a Doppler shift times the wavelength',
    ],
    [whole(`(?:max(?:range|delay)|(?:range|delay)max|reach)${LENGTH_UNIT}`), 'give `maxRange`, in metres'],
    [whole(`(?:clock|time)${SIGMA}${TIME_UNIT}`), 'give `timeSigma`, in seconds'],
    [
      new RegExp(`^(?!bias${SIGMA})(?:${OFFSET_NAME.source})`),
      'subtract a known offset from the ranges or the times; an unknown one is `biasSigma`, in metres, or `timeSigma`, in seconds',
    ],
  ],
  // The `detection` of a request.
  minExistence: [
    [FREQUENCY, 'in a /track request, each of `links` has its own `frequency`, in hertz'],
    [
      whole('maxrange|m(?:in|ax)rangerate|biassigma|timesigma'),
      'in a /track request, it goes on each of `links`',
    ],
  ],
  // A reference.
  velocity: [
    [TIME, 'give `time`, in seconds from the same epoch as the scans, or as an ISO 8601 string'],
    [whole('icao|icao24|hex|mmsi|callsign|flight|target'), 'what the target calls itself is `id`'],
    [
      whole(
        `(?:(?:v|vel)[xyzenu]?|(?:ground)?speed|velocity|gs|sog|(?:vert|vertical|geom|baro|climb)rate)${RATE_UNIT}|track|heading|course|cog`,
      ),
      'give `velocity` in metres a second, one number an axis: east, north and up if the positions are geodetic',
    ],
    [
      UNCERTAINTY,
      'give `sigma`, one standard deviation of the position in metres (one number, or one per axis)',
    ],
  ],
  // The request, or a network.
  reportEvery: [
    ...ARRIVALS,
    [whole('scans'), 'a network has none: send them once the tracker is open'],
    [
      whole('measurements?|detections|scan|frames|plots'),
      `tracking takes \`scans\`, each ${SCAN_FORM}; the ranges of one instant go to POST /localize or \`echofix solve\``,
    ],
    [
      whole('targets?|tracks'),
      'a tracker needs no starting guess; a detection may name its `target`, and known positions are `references`',
    ],
    [
      whole('engine|noise'),
      'it belongs to POST /localize; the tracker has one method, which allows for false detections',
    ],
    ...RATE_NOISE,
    [FREQUENCY, ON_A_LINK],
    [whole('links|probability|clutterperlink|minexistence'), 'it goes in `detection`'],
    [whole('maxrange|m(?:in|ax)rangerate|timesigma'), 'it goes on each of `detection.links`'],
    [
      whole('adsb|ais|reference'),
      'what targets say of themselves is `references`, each {time, id, position}',
    ],
    [
      whole(
        `(?:dt|interval|period|report(?:every|interval|period|rate)|update(?:interval|rate))${TIME_UNIT}`,
      ),
      'the time between reports is `reportEvery`, in seconds',
    ],
    [
      whole('(?:motion)?model|dynamics|processnoise|acceleration'),
      'how the targets move is `motion`: a preset, or its figures',
    ],
    [
      whole('receiver|transmitter|sensors?|[tr]x'),
      'the lists are `receivers`, `transmitters` and `scans`, even with one item',
    ],
  ],
  // What an open tracker takes.
  scans: [[whole('measurements?|detections|scan'), `give \`scans\`, each ${SCAN_FORM}`]],
  // A state.
  data: [[/^/, "pass a result's `state` exactly as it was returned"]],
  // A link, a measurement and a request, of one instant.
  clutterPerLink: [[whole('frequency|maxrange|m(?:in|ax)rangerate|timesigma'), TO_TRACK]],
  kind: [
    [
      new RegExp(`^(?:${DOPPLER}|rangerate|radial(?:velocity|speed)|rdot)`),
      'it has no bearing on one instant, so keep it in `meta`; POST /track and `echofix track` use Doppler to follow targets over time',
    ],
  ],
  measurements: [
    [
      whole('scans|motion|references|calibratefromreferences|reportevery|maxdelay|rangeratesigma|state'),
      TO_TRACK,
    ],
  ],
};
