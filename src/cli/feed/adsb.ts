// From readsb's aircraft.json to references.
import { z } from 'zod';
import { METRES_PER_FOOT, METRES_PER_SECOND_PER_KNOT } from '../../api/formats/readsb.ts';
import { geodeticSchema } from '../../api/schemas/position.ts';
import type { AnyReference } from '../../api/schemas/track-request.ts';
import { tryJson } from './blah2.ts';
import { median } from '../median.ts';

/** readsb keeps a position for a minute, by when it says little of where the aircraft is. */
const OLDEST_POSITION_SECONDS = 15;
/** `now` and `seen_pos` are rounded, so the time of one position wavers by less than this. */
const SAME_POSITION_SECONDS = 0.25;
/** In metres. A pressure altitude is off by the weather, less so once other aircraft have shown by how much. */
const SIGMA = { broadcast: 30, derived: 300, geometric: 45, corrected: 150, pressure: 300 };

const figure = (most: number) => z.number().min(-most).max(most).optional().catch(undefined);
const aircraftSchema = z.object({
  hex: z.string().min(1).max(16),
  flight: z.string().max(16).optional().catch(undefined),
  type: z.string().optional().catch(undefined),
  lat: geodeticSchema.shape.lat,
  lon: geodeticSchema.shape.lon,
  seen_pos: z.number().max(OLDEST_POSITION_SECONDS).default(0),
  alt_geom: figure(2e5),
  alt_baro: z.union([z.literal('ground'), figure(2e5)]).optional(),
  gs: figure(1e4),
  track: figure(360),
  geom_rate: figure(1e5),
  baro_rate: figure(1e5),
});
const snapshotSchema = z.object({ now: z.number(), aircraft: z.array(z.unknown()) });

type Aircraft = z.infer<typeof aircraftSchema>;

export interface Snapshot {
  /** By the decoder's clock, in Unix seconds. */
  readonly now: number;
  /** Those in the air, with a recent position. */
  readonly aircraft: readonly Aircraft[];
}

export function readSnapshot(text: string): Snapshot | undefined {
  const snapshot = snapshotSchema.safeParse(tryJson(text)).data;
  if (!snapshot) return undefined;
  const aircraft = snapshot.aircraft.flatMap((entry) => aircraftSchema.safeParse(entry).data ?? []);
  return { now: snapshot.now, aircraft: aircraft.filter(({ alt_baro }) => alt_baro !== 'ground') };
}

/** Gives each position once. */
export class ReferenceReader {
  private known = new Map<string, { time: number; callsign: string | undefined }>();

  /** `correctionSeconds` is added to the decoder's times. */
  read({ now, aircraft }: Snapshot, correctionSeconds: number): AnyReference[] {
    const before = this.known;
    this.known = new Map();
    const geometricExcessFeet = median(
      aircraft.flatMap(({ alt_geom, alt_baro }) =>
        alt_geom !== undefined && typeof alt_baro === 'number' ? alt_geom - alt_baro : [],
      ),
    );
    const ids = new Set<string>();
    return aircraft.flatMap((one) => {
      const { hex, lat, lon } = one;
      const earlier = before.get(hex);
      // A callsign of nothing but @ is one that was never set.
      const callsign = one.flight?.replaceAll('@', '').trim() || earlier?.callsign;
      const id = !callsign ? hex : ids.has(callsign) ? `${callsign} ${hex}` : callsign;
      ids.add(id);
      const time = now - one.seen_pos + correctionSeconds;
      const isRepeat = earlier && Math.abs(time - earlier.time) < SAME_POSITION_SECONDS;
      this.known.set(hex, { time: isRepeat ? earlier.time : time, callsign });
      const height = heightOf(one, geometricExcessFeet);
      if (isRepeat || !height) return [];
      const sigma = /^(mlat|tisb|adsc|other)/.test(one.type ?? '') ? SIGMA.derived : SIGMA.broadcast;
      return {
        time,
        id,
        position: { lat, lon, alt: height.feet * METRES_PER_FOOT },
        ...velocityOf(one),
        sigma: [sigma, sigma, height.sigmaMetres],
        meta: { hex, ...(callsign && { callsign }) },
      };
    });
  }
}

function heightOf({ alt_geom, alt_baro }: Aircraft, geometricExcessFeet: number | undefined) {
  if (alt_geom !== undefined) return { feet: alt_geom, sigmaMetres: SIGMA.geometric };
  if (typeof alt_baro !== 'number') return undefined;
  return geometricExcessFeet === undefined
    ? { feet: alt_baro, sigmaMetres: SIGMA.pressure }
    : { feet: alt_baro + geometricExcessFeet, sigmaMetres: SIGMA.corrected };
}

function velocityOf({ gs, track, geom_rate, baro_rate }: Aircraft): { velocity?: number[] } {
  if (gs === undefined || track === undefined) return {};
  const [speed, bearing] = [gs * METRES_PER_SECOND_PER_KNOT, (track * Math.PI) / 180];
  const climb = ((geom_rate ?? baro_rate ?? 0) * METRES_PER_FOOT) / 60;
  return { velocity: [speed * Math.sin(bearing), speed * Math.cos(bearing), climb] };
}
