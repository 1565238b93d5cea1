// What a client may send, as a type and as a schema for the API documents. `normalize.ts` is what accepts it.
import { z } from 'zod';
import { type Geodetic, geodeticSchema } from './position.ts';
import { isNullAbsent } from './walk.ts';

/** A request, or a part of one, that may have null in any optional field, a string in `toa`, and leave `alt` to `defaultAlt`. */
export type Lenient<Value> = Value extends readonly (infer Item)[]
  ? Lenient<Item>[]
  : Value extends Geodetic
    ? { lat: number; lon: number; alt?: number | null | undefined }
    : Value extends object
      ? {
          [Key in keyof Value]:
            | Lenient<Value[Key]>
            | (undefined extends Value[Key] ? null : never)
            | (Key extends 'toa' ? string : never);
        }
      : Value;

const { alt } = geodeticSchema.shape;
const made = new Map<z.core.$ZodType, z.ZodType>([
  [
    geodeticSchema,
    geodeticSchema
      .extend({ alt: alt.nullish().describe(`${alt.description} Default: the request's \`defaultAlt\`.`) })
      .describe(geodeticSchema.description ?? ''),
  ],
]);

/** The same object each time, so that a document can give it a name. */
export function lenient(schema: z.core.$ZodType): z.ZodType {
  let result = made.get(schema);
  if (!result) {
    result = loosen(schema as z.ZodType);
    const { description } = schema as z.ZodType;
    if (description !== undefined && result !== schema) z.globalRegistry.add(result, { description });
    made.set(schema, result);
  }
  return result;
}

function loosen(schema: z.ZodType): z.ZodType {
  if (schema instanceof z.ZodOptional)
    return isNullAbsent(schema) ? lenient(schema.unwrap()).nullish() : schema;
  if (schema instanceof z.ZodArray) return schema.clone({ ...schema.def, element: lenient(schema.element) });
  if (schema instanceof z.ZodUnion) return z.union(schema.options.map(lenient));
  if (!(schema instanceof z.ZodObject)) return schema;
  const fields = Object.entries<z.ZodType>(schema.shape).map(
    ([key, field]) => [key, lenient(field)] as const,
  );
  return schema.extend(Object.fromEntries(fields));
}
