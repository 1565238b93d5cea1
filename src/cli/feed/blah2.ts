// What blah2 sends, in the tracker's units.
import { z } from 'zod';
import { geodeticSchema } from '../../api/schemas/position.ts';
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../../api/schemas/request.ts';
import { isRecord } from '../../api/schemas/walk.ts';
import type { Geodetic } from '../../model/wgs84.ts';
import { LEAST_CARRIER_HERTZ } from './site-schema.ts';

export interface NamedPlace {
  readonly name?: string | undefined;
  readonly position?: Geodetic | undefined;
}

/** From /api/config. A fork may give none of it. */
export interface RadarConfig {
  readonly receiver?: NamedPlace;
  readonly transmitter?: NamedPlace;
  readonly carrierHertz?: number | undefined;
  readonly cpiSeconds?: number | undefined;
  readonly maxRangeMetres?: number | undefined;
  readonly minDopplerHertz?: number | undefined;
  readonly maxDopplerHertz?: number | undefined;
}

const frameSchema = z
  .object({
    /** Unix milliseconds, at the end of the integration. */
    timestamp: z.number(),
    /** The excess path, in km. */
    delay: z.array(z.number().min(-1e5).max(1e5)),
    /** In Hz, positive as the path shortens. */
    doppler: z.array(z.number().min(-1e5).max(1e5)),
  })
  .refine(({ delay, doppler }) => delay.length === doppler.length);

export type Frame = z.infer<typeof frameSchema>;

/** Undefined if it is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * The whole frames in an answer or a saved file. A frame holds no other object but in the fork's `adsb`, and no text
 * with a brace. So this also reads past the `undefined` before the first answer, frames that the API ran together, and
 * a frame that was cut off.
 */
export function readFrames(text: string): { frames: Frame[]; damaged: number } {
  const frames: Frame[] = [];
  const opened: number[] = [];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === '{') {
      opened.push(index);
      continue;
    }
    const frame = frameSchema.safeParse(tryJson(text.slice(opened.pop() ?? index, index + 1))).data;
    if (!frame) continue;
    frames.push(frame);
    opened.length = 0;
  }
  const begun = text.match(/"timestamp"/g)?.length ?? 0;
  return { frames, damaged: Math.max(begun - frames.length, opened.length > 0 ? 1 : 0) };
}

export function readConfig(text: string): RadarConfig | undefined {
  const config = tryJson(text);
  if (!isRecord(config)) return undefined;
  const valueAt = (path: string) =>
    path.split('.').reduce<unknown>((at, key) => (isRecord(at) ? at[key] : undefined), config);
  const numberAt = (path: string, least = -Infinity) => {
    const value = valueAt(path);
    // YAML 1.1 leaves 204.64e6 as text.
    const number = typeof value === 'string' && value.trim() ? Number(value) : value;
    return typeof number === 'number' && Number.isFinite(number) && number >= least ? number : undefined;
  };
  const placeAt = (path: string): NamedPlace => {
    const [lat, lon, alt] = ['latitude', 'longitude', 'altitude'].map((key) => numberAt(`${path}.${key}`));
    const name = valueAt(`${path}.name`);
    return {
      name: typeof name === 'string' ? name.trim().slice(0, 100) || undefined : undefined,
      position: geodeticSchema.safeParse({ lat, lon, alt }).data,
    };
  };
  const sampleHertz = numberAt('capture.fs', 1);
  const delayBins = numberAt('process.ambiguity.delayMax', 1);
  const dopplers = ['Min', 'Max'].map((end) => Math.abs(numberAt(`process.ambiguity.doppler${end}`) ?? 0));
  return {
    receiver: placeAt('location.rx'),
    transmitter: placeAt('location.tx'),
    carrierHertz: numberAt('capture.fc', LEAST_CARRIER_HERTZ),
    cpiSeconds: numberAt('process.data.cpi', 0),
    maxRangeMetres: sampleHertz && delayBins && (delayBins * SPEED_OF_LIGHT_METRES_PER_SECOND) / sampleHertz,
    minDopplerHertz: numberAt('process.detection.minDoppler', 0),
    maxDopplerHertz: Math.max(...dopplers) || undefined,
  };
}
