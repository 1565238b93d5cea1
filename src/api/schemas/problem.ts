import { z } from 'zod';

export const MAX_FIELD_ERRORS = 20;

const fieldError = z.object({
  pointer: z
    .string()
    .describe('A JSON Pointer into the request, such as `/measurements/3/receiver`; empty for the whole.'),
  detail: z.string().describe('What is wrong there.'),
});

export const problemSchema = z
  .object({
    type: z.string().describe('Always `about:blank`: `status` says what kind of problem it is.'),
    title: z.string().describe("The HTTP status's name."),
    status: z.int().describe('The HTTP status, also where the problem arrives in a batch or on a socket.'),
    detail: z.string().describe('What went wrong, and what to do about it.'),
    errors: z
      .array(fieldError)
      .max(MAX_FIELD_ERRORS)
      .describe(`The fields at fault: the first ${MAX_FIELD_ERRORS}.`),
  })
  .describe('A refusal, as RFC 9457 defines it.');

export type FieldError = z.infer<typeof fieldError>;
export type ProblemDetails = z.infer<typeof problemSchema>;
