// A request as the user's own text. It is edited in place and never rewritten, so nothing in it is lost.
import {
  applyEdits,
  findNodeAtLocation,
  format,
  modify,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from 'jsonc-parser';
import type { Geodetic } from '../../api/schemas/position.ts';
import { type EitherRequest, isUnlabelled } from '../display/wire.ts';
import { type EngineChoice, engineFields } from './engines.ts';

const LAYOUT = { insertSpaces: true, tabSize: 2, eol: '\n' };

export interface Span {
  readonly offset: number;
  readonly length: number;
}

/** UTF-8 or UTF-16, marked or not: JSON begins with ASCII, so a zero byte gives UTF-16 away. None for anything else. */
export function decodeFile(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  const isLittle = first === 0xff || (first > 0 && second === 0);
  const encoding = isLittle ? 'utf-16le' : first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes('\0') ? undefined : cleanText(text);
  } catch {
    return undefined;
  }
}

/** A text box turns line ends into LF as well, so offsets into this text hold there. */
export function cleanText(text: string): string {
  return text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
}

export function findSyntaxError(text: string): (Span & { detail: string }) | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch {
    // Browsers word JSON.parse's errors each in their own way, and not all say where.
    const errors: ParseError[] = [];
    parseTree(text, errors, { disallowComments: true });
    const { error, offset, length } = errors[0] ?? { offset: 0, length: 0 };
    const what = printParseErrorCode(error)
      .replace(/(?<=.)[A-Z]/g, ' $&')
      .toLowerCase();
    const lines = text.slice(0, offset).split('\n');
    const column = lines[lines.length - 1].length + 1;
    return { offset, length, detail: `This is not JSON: ${what} at line ${lines.length}, column ${column}.` };
  }
}

/** Unchecked: any JSON, or null if the text is none. */
export function fieldsOf(text: string): Partial<EitherRequest> | null {
  return findSyntaxError(text) ? null : parseFields(text);
}

/** As the service reads JSON text: a null field is absent, and `defaultAlt` stands in for a position's `alt`. */
export function parseFields(text: string): Partial<EitherRequest> | null {
  const lackingAlt: Partial<Geodetic>[] = [];
  const fields = JSON.parse(text, function (this: unknown, key, value: unknown) {
    const place = key === 'position' ? (value as Partial<Geodetic> | null) : null;
    if (place?.lat !== undefined && place.alt === undefined) lackingAlt.push(place);
    return value === null && key !== '' && !Array.isArray(this) ? undefined : value;
  }) as Partial<EitherRequest> | null;
  for (const place of lackingAlt) place.alt = fields?.defaultAlt;
  return fields;
}

export function isTracking(fields: unknown): boolean {
  return typeof fields === 'object' && fields !== null && 'scans' in fields && !('measurements' in fields);
}

export function routeFor(text: string): string {
  const fields = fieldsOf(text);
  if (isTracking(fields)) return 'track';
  return isUnlabelled(fields) ? 'localize/unlabelled' : 'localize';
}

/** Where a JSON Pointer's field stands, with its key; for a field that is missing, where its parent does. */
export function findField(text: string, pointer: string): Span {
  let node = parseTree(text);
  for (const escaped of pointer.split('/').slice(1)) {
    const step = escaped.replaceAll('~1', '/').replaceAll('~0', '~');
    const child = node && findNodeAtLocation(node, [node.type === 'array' ? Number(step) : step]);
    if (!child) break;
    node = child;
  }
  const { offset = 0, length = 0 } = (node?.parent?.type === 'property' ? node.parent : node) ?? {};
  return { offset, length };
}

export function withEngine(text: string, engine: EngineChoice): string {
  return withFields(text, (included) => engineFields(engine, included));
}

/** Sets some fields, which may depend on the request's `include`. A text that is no JSON object stays as it is. */
export function withFields(
  text: string,
  fieldsFor: (included: EitherRequest['include']) => Partial<EitherRequest>,
): string {
  const request = fieldsOf(text);
  if (typeof request !== 'object' || request === null || Array.isArray(request)) return text;
  const fields = fieldsFor(Array.isArray(request.include) ? request.include : []);
  return Object.entries(fields).reduce(
    (edited, [key, value]) => applyEdits(edited, modify(edited, [key], value, { formattingOptions: LAYOUT })),
    text,
  );
}

/** The `result` of a result frame, indented. */
export function resultTextOf(frameText: string): string {
  const frame = parseTree(frameText);
  const { offset = 0, length = 0 } = (frame && findNodeAtLocation(frame, ['result'])) ?? {};
  const text = frameText.slice(offset, offset + length);
  const parts: string[] = [];
  let copied = 0;
  // `applyEdits` would copy the whole text for each of what may be a million edits.
  for (const edit of format(text, undefined, LAYOUT)) {
    parts.push(text.slice(copied, edit.offset), edit.content);
    copied = edit.offset + edit.length;
  }
  return `${parts.join('')}${text.slice(copied)}\n`;
}

/** One line for each sensor, target and measurement. */
export function writeRequest(request: EitherRequest): string {
  const fields = Object.entries(request)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => {
      const isList = Array.isArray(value) && typeof value[0] === 'object';
      const lines = isList ? value.map((item) => `    ${JSON.stringify(item)}`).join(',\n') : '';
      return `  "${key}": ${isList ? `[\n${lines}\n  ]` : JSON.stringify(value)}`;
    });
  return `{\n${fields.join(',\n')}\n}\n`;
}

/**
 * For a POSIX shell. A quoted here-document takes any text as it is and at any length, which an argument does
 * not, and no line of JSON can be its end mark. The key stays out of the clipboard.
 */
export function curlCommand(address: string, requestText: string, needsKey: boolean): string {
  const key = needsKey ? ' -H "Authorization: Bearer $ECHOFIX_KEY"' : '';
  const quoted = `'${address.replaceAll("'", "'\\''")}'`;
  return `curl -sS ${quoted} -H 'Content-Type: application/json'${key} --data-binary @- <<'JSON'\n${requestText.trim()}\nJSON\n`;
}
