// The address of a map's tile server, as a template such as https://{s}.tiles.example.org/{z}/{x}/{y}.png.
import { z } from 'zod';

const PLACEHOLDER = /\{(?:[zxysr]|-y)\}/g;
/** A security policy can name a host or its subdomains, but no user and no IPv6 address. */
const ORIGIN = /^https?:\/\/(?:\{s\}\.)?[a-z\d-]+(?:\.[a-z\d-]+)*(?::\d+)?(?=\/)/i;

function isTemplate(text: string): boolean {
  const filled = text.replaceAll(PLACEHOLDER, 'a');
  const hasAxes = [/\{z\}/, /\{x\}/, /\{-?y\}/].every((axis) => axis.test(text));
  return hasAxes && ORIGIN.test(text) && !/[{}\s]/.test(filled) && URL.canParse(filled);
}

export const tileAddress = z
  .string()
  .refine(isTemplate, 'an http or https address such as https://tiles.example.org/{z}/{x}/{y}.png')
  .optional();

/** What a Content-Security-Policy must allow for these tiles. */
export function tileSources(template: string | undefined): string[] {
  const origin = template?.match(ORIGIN)?.[0];
  return origin ? [origin.replace('{s}', '*')] : [];
}
