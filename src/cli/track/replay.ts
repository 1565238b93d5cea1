// A /track request from a feed's recording.
import { ProblemError } from '../../api/errors.ts';
import type { AnyDelivery, AnyTrackRequest } from '../../api/schemas/track-request.ts';
import { isRecord } from '../../api/schemas/walk.ts';
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';
import { radarAddress, withoutCredentials } from '../feed/addresses.ts';
import { type Arrival, arrivalSchema } from '../feed/arrival.ts';
import { tryJson } from '../feed/blah2.ts';
import { Intake } from '../feed/intake.ts';
import { buildNetwork, type RadarLink } from '../feed/network.ts';
import { RECORDING_FORMAT, RECORDING_VERSION } from '../feed/recording.ts';
import type { Site } from '../feed/site-schema.ts';
import { checkSite } from '../feed/site.ts';

const NEWLINE = 0x0a;
const MOST_LINES_TOLD = 5;

/** `bytes` are UTF-8. `stated` takes the place of the site that was recorded. */
export function replay(
  name: string,
  bytes: Uint8Array,
  stated: Site | undefined,
  tell: Tell,
): AnyTrackRequest {
  const links: RadarLink[] = [];
  const deliveries: AnyDelivery[] = [];
  const damaged: number[] = [];
  let maxDelay = 0;
  let run: { site: Site; take(arrival: Arrival): void } | undefined;

  const beginRun = (recorded: Site) => {
    const site = stated ?? recorded;
    const places = recorded.receivers.map((_, index) =>
      stated ? placeIn(stated, recorded, index, tell) : index,
    );
    const intake = new Intake(
      site,
      {
        open(network, own) {
          links.push(...own);
          maxDelay = Math.max(maxDelay, network.maxDelay ?? 0);
        },
        deliver: (delivery) => deliveries.push(delivery),
      },
      tell,
    );
    const take = (arrival: Arrival) => {
      if (arrival.from === 'adsb') intake.take(arrival);
      else if (places[arrival.receiver] >= 0) intake.take({ ...arrival, receiver: places[arrival.receiver] });
    };
    return { site, take };
  };

  for (const [number, line] of linesOf(bytes)) {
    const json = tryJson(line);
    const arrival = arrivalSchema.safeParse(json).data;
    if (isRecord(json) && json.format === RECORDING_FORMAT)
      run = beginRun(readHeading(json, `${name}, line ${number}`));
    else if (arrival && run) run.take(arrival);
    else damaged.push(number);
  }
  if (damaged.length > 0) {
    const more = damaged.length > MOST_LINES_TOLD ? ` and ${damaged.length - MOST_LINES_TOLD} more` : '';
    const lines = `line${damaged.length > 1 ? 's' : ''} ${damaged.slice(0, MOST_LINES_TOLD).join(', ')}${more}`;
    tell(`warning: ${name}, ${lines}: cut off or damaged, and left out.`);
  }
  const scans = deliveries.flatMap((delivery) => delivery.scans ?? []);
  if (!run || scans.length === 0)
    throw new CommandError(EXIT_FAILED, `${name} holds no frame that can be used.`);
  const references = deliveries.flatMap((delivery) => delivery.references ?? []);
  return { ...buildNetwork(run.site, links, maxDelay), scans, ...(references.length > 0 && { references }) };
}

/** A day's recording is too long for one string. */
function* linesOf(bytes: Uint8Array): Generator<[number, string]> {
  const decoder = new TextDecoder();
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const end = bytes.indexOf(NEWLINE, start) + 1 || bytes.length;
    const line = decoder.decode(bytes.subarray(start, end)).trim();
    if (line) yield [number, line];
    start = end;
  }
}

function readHeading({ version, site }: Record<string, unknown>, place: string): Site {
  if (version !== RECORDING_VERSION)
    throw new CommandError(
      EXIT_FAILED,
      `${place}: version must be ${RECORDING_VERSION}; a higher one needs a later release.`,
    );
  try {
    return checkSite(site);
  } catch (error) {
    throw error instanceof ProblemError
      ? new CommandError(EXIT_FAILED, `${place}: its site is damaged: ${error.message}`)
      : error;
  }
}

/** Where the stated site has a recorded receiver's address, or −1. */
function placeIn(stated: Site, recorded: Site, index: number, tell: Tell): number {
  const keyOf = (url: string | undefined) => url && withoutCredentials(radarAddress(url, 'config'));
  const { url } = recorded.receivers[index];
  const place = stated.receivers.findIndex((receiver) => keyOf(receiver.url) === keyOf(url));
  if (place < 0) tell(`the site file has no receiver at ${url}, so its frames are left out.`);
  return place;
}
