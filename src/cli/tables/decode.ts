// A table's bytes to its text.
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { CommandError, EXIT_FAILED, type Tell } from '../exit.ts';

/** UTF-32LE goes before UTF-16LE, whose mark it begins with. */
const MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const NOT_TEXT = [
  ['504b0304', 'is a workbook or a zip archive; save the sheet as CSV'],
  ['d0cf11e0', 'is a workbook; save the sheet as CSV'],
  ['1f8b', 'is compressed with gzip; unpack it first'],
];
const SNIFFED_BYTES = 4096;

/** `stated` is the encoding of a file that is not Unicode. */
export function decode(file: string, bytes: Buffer, stated: string | undefined, tell: Tell): string {
  const head = bytes.toString('hex', 0, 4);
  const lookUp = (table: string[][]) => table.find(([prefix]) => head.startsWith(prefix))?.[1];
  const notText = lookUp(NOT_TEXT);
  if (notText) throw new CommandError(EXIT_FAILED, `${file} ${notText}.`);

  let encoding = lookUp(MARKS) ?? findUnmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : stated);
  // Where some of it is UTF-8, one id could be spelt in two ways, so the rest counts as damage.
  if (encoding === undefined && /[\u0080-\ufffc]/.test(bytes.toString())) encoding = 'utf-8';
  if (encoding === undefined) {
    encoding = 'windows-1252';
    tell(`${file} is not UTF-8, so it is read as Windows-1252. If its ids look wrong, give --encoding.`);
  }
  const text = iconv.decode(bytes, encoding);
  const damagedAt = encoding === 'utf-8' && isUtf8(bytes) ? text.indexOf('\0') : text.search(/[\0\ufffd]/);
  if (damagedAt >= 0) {
    const line = text.slice(0, damagedAt).split(/\r\n?|\n/).length;
    throw new CommandError(
      EXIT_FAILED,
      `${file}, line ${line}: is not ${encoding.toUpperCase()} text. Save it as UTF-8, or give --encoding.`,
    );
  }
  // Joining files leaves their marks at the start of lines, and DOS tools end a file with Ctrl-Z.
  const unmarked = text.replace(/^\ufeff+/gm, '');
  return unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked;
}

/** Digits and delimiters are ASCII, so in UTF-16 many bytes are zero, nearly all on one side. */
function findUnmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, SNIFFED_BYTES);
  const zeros = [0, 0];
  sample.forEach((byte, at) => (zeros[at % 2] += +(byte === 0)));
  if (Math.abs(zeros[0] - zeros[1]) <= sample.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
