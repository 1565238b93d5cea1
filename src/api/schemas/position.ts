import { z } from 'zod';
import type { Position } from '../../model/frame.ts';
import type { Geodetic } from '../../model/wgs84.ts';
import { metres } from './common.ts';

const POSITION_FORM = 'must be [x, y] or [x, y, z] in metres, or {lat, lon, alt}';
const ALT_MEANS = 'Metres above the WGS84 ellipsoid, which is not sea level.';

const lat = z.number().min(-90).max(90);
const lon = z.number().min(-180).max(360);
/** Deeper than this, a point nears the earth's centre, where it has no latitude. */
const alt = metres.min(-1e6);

export const defaultAltSchema = alt;

export const geodeticSchema = z
  .strictObject({
    lat: lat.describe('Degrees north, on WGS84.'),
    lon: lon.describe('Degrees east, from −180 to 180 or from 0 to 360.'),
    alt: alt.describe(ALT_MEANS),
  })
  .describe('A place on the earth.');

const cartesian = z.array(metres, POSITION_FORM).min(2, POSITION_FORM).max(3, POSITION_FORM);

export const positionSchema = z.union([cartesian, geodeticSchema], POSITION_FORM);

/** As a calibration has it: `defaultAlt` never stands in for its `alt`. */
export const wholePositionSchema = z.union([cartesian, z.strictObject(geodeticSchema.shape)], POSITION_FORM);

/** As a result has it. */
export const pointSchema = z.union([
  z.array(z.number()),
  z.object({ ...geodeticSchema.shape, alt: z.number().describe(ALT_MEANS) }),
]);

const open = <Schema extends z.ZodType>(schema: Schema) =>
  schema.nullable().optional().describe(`${schema.description} Default: open.`);

export const cornerSchema = z.union(
  [
    z.array(metres.nullable(), POSITION_FORM).min(2, POSITION_FORM).max(3, POSITION_FORM),
    z.strictObject({
      lat: open(geodeticSchema.shape.lat),
      lon: open(geodeticSchema.shape.lon),
      alt: open(geodeticSchema.shape.alt),
    }),
  ],
  POSITION_FORM,
);

/** A request's or a result's type with every position in the form `Point`, but for those under the key `Kept`. Its `toa` is a number, so that a program can compute with it; `Lenient` allows a string. */
export type InForm<Value, Point extends Position, Kept = never> = Value extends readonly (infer Item)[]
  ? InForm<Item, Point, Kept>[]
  : Value extends object
    ? {
        [Key in keyof Value]: Key extends 'position' | 'mean' | 'particles'
          ? Reformed<Value[Key], Point>
          : Key extends 'toa'
            ? Exclude<Value[Key], Position extends Point ? never : string>
            : Key extends Kept
              ? Value[Key]
              : InForm<Value[Key], Point, Kept>;
      }
    : Value;

/** A request takes any `Calibration`, whose form is checked when it is read. */
export type RequestInForm<Value, Point extends Position> = InForm<Value, Point, 'calibration'>;

type Reformed<Field, Point> = Field extends Position ? Point : Field extends Position[] ? Point[] : Field;

export type { Geodetic, Position };
