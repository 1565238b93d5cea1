// The flags that set something of every link, and what needs a link's frequency.
import { quote } from '../../api/errors.ts';
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../../api/schemas/request.ts';
import { isAbsent, isRecord } from '../../api/schemas/walk.ts';
import { MEASUREMENT_MODELS } from '../../model/measurements/index.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { type Fields, itemsOf, type Setter } from '../request/draft.ts';
import { withoutGaps } from '../tables/lists.ts';
import type { TrackFlags } from './flags.ts';

/** No radar's carrier is so low, so it was probably written in MHz or GHz. */
const LEAST_RADIO_HERTZ = 1e5;

export function recordsOf(owner: unknown, list: string): Fields[] {
  return isRecord(owner) ? itemsOf(owner, list).filter(isRecord) : [];
}

/** Each with its field and its value. */
export function linkFlagsOf(flags: TrackFlags) {
  return [
    ['--frequency', 'frequency', flags.frequency],
    ['--max-range', 'maxRange', flags.maxRange],
    ['--min-range-rate', 'minRangeRate', flags.minRangeRate],
    ['--max-range-rate', 'maxRangeRate', flags.maxRangeRate],
    ['--link-bias-sigma', 'biasSigma', flags.linkBiasSigma],
    ['--link-time-sigma', 'timeSigma', flags.linkTimeSigma],
  ] as const;
}

export function applyLinkFlags(request: Fields, flags: TrackFlags, set: Setter): void {
  const settings = linkFlagsOf(flags).filter(([, , value]) => value !== undefined);
  if (settings.length === 0) return;
  const detection = (request.detection ??= {});
  if (!isRecord(detection)) return;
  detection.links ??= listEveryLink(request);
  for (const [index, link] of itemsOf(detection, 'links').entries()) {
    for (const [flag, key, value] of settings)
      if (isRecord(link) && isAbsent(link[key])) set(flag, `/detection/links/${index}/${key}`, value);
  }
}

/** The links that a request has if it lists none. */
function listEveryLink(request: Fields): Fields[] {
  const transmitters = usesTransmitter(request) ? recordsOf(request, 'transmitters').map(({ id }) => id) : [];
  return recordsOf(request, 'receivers').flatMap(({ id: receiver }) =>
    transmitters.length === 0
      ? [{ receiver }]
      : transmitters.map((transmitter) => withoutGaps({ receiver, transmitter })),
  );
}

function usesTransmitter({ rangeKind }: Fields): boolean {
  return MEASUREMENT_MODELS.find(({ name }) => name === rangeKind)?.usesTransmitter ?? true;
}

/** A request has the noise of a Doppler shift in m/s only: sigma × speed ÷ frequency. */
export function convertDopplerSigmas(request: Fields, usualHertz: number | undefined): void {
  const transmitters = recordsOf(request, 'transmitters');
  const only = transmitters.length === 1 ? transmitters[0].id : undefined;
  const keyOf = ({ receiver, transmitter }: Fields) =>
    JSON.stringify([receiver, usesTransmitter(request) ? (transmitter ?? only) : ''].map(String));
  const links = new Map(recordsOf(request.detection, 'links').map((link) => [keyOf(link), link]));
  const speed = Number(request.propagationSpeed ?? SPEED_OF_LIGHT_METRES_PER_SECOND);
  for (const scan of recordsOf(request, 'scans')) {
    for (const detection of recordsOf(scan, 'detections')) {
      const sigmaHertz = detection.dopplerSigma ?? usualHertz;
      if (typeof sigmaHertz !== 'number') continue;
      delete detection.dopplerSigma;
      if (isAbsent(detection.rangeRate ?? detection.doppler) || !isAbsent(detection.rangeRateSigma)) continue;
      const link = links.get(keyOf(scan));
      // The request's own check says what is wrong with a scan whose link is not listed.
      if (!link && links.size > 0) continue;
      if (typeof link?.frequency !== 'number') {
        throw new CommandError(
          EXIT_USAGE,
          `a Doppler sigma needs its link's frequency, and receiver ${quote(String(scan.receiver))} has none. Give --frequency HZ, or state it in --links.`,
        );
      }
      detection.rangeRateSigma = (sigmaHertz * speed) / link.frequency;
    }
  }
}

export function checkFrequencies(request: Fields, tell: Tell): void {
  const low = recordsOf(request.detection, 'links')
    .map(({ frequency }) => frequency)
    .find((hertz) => typeof hertz === 'number' && hertz > 0 && hertz < LEAST_RADIO_HERTZ);
  if (typeof low === 'number' && isAbsent(request.propagationSpeed))
    tell(
      `warning: a frequency of ${low} Hz is too low for radio. Give its unit, as in ${low}MHz, or for sound give --propagation-speed.`,
    );
}
