// The file arguments of `track`: a JSON request, a feed's recording, or with --site the files that blah2 saved.
import { existsSync } from 'node:fs';
import { toUtf8 } from '../../api/json.ts';
import type { Limits } from '../../api/limits.ts';
import type { AnyTrackRequest } from '../../api/schemas/track-request.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, type Tell } from '../exit.ts';
import { isRecording } from '../feed/recording.ts';
import { readSite } from '../feed/site.ts';
import { nameInput, readInput } from '../io.ts';
import { parseRequestFile } from '../request/files.ts';
import type { TrackFlags } from './flags.ts';
import { linkFlagsOf } from './links.ts';
import { replay } from './replay.ts';
import { readSavedFiles, type SavedFile } from './saved.ts';

const SAVED_START = /^\s*\[?\s*\{\s*"timestamp"/;

interface FileRequest {
  readonly request: unknown;
  readonly isFromRadars: boolean;
}

export async function readTrackFiles(
  names: readonly string[],
  sitePath: string | undefined,
  limits: Limits,
  tell: Tell,
): Promise<FileRequest> {
  if (sitePath === undefined) {
    if (names.length > 1)
      throw new CommandError(
        EXIT_USAGE,
        "too many arguments: only blah2's saved files, with --site, may be several.",
      );
    return names.length === 0 ? { request: {}, isFromRadars: false } : readAlone(names[0], limits, tell);
  }
  const siteFile = await readSite(sitePath, tell);
  const files = await Promise.all(names.map(readArgument));
  const recording = files.find(({ bytes }) => isRecording(toUtf8(bytes)));
  if (!recording) return ofRadars(await readSavedFiles(siteFile, files, tell));
  const name = nameInput(recording.path);
  if (files.length > 1)
    throw new CommandError(EXIT_USAGE, `${name} is a recording, and must be the only file.`);
  return ofRadars(replay(name, toUtf8(recording.bytes), siteFile.site, tell));
}

/** These flags fill in only what is not stated, and a site leaves nothing so. */
export function refuseSiteFlags(flags: TrackFlags): void {
  const given = [...linkFlagsOf(flags), ['--sensor-sigma', 'sigma', flags.sensorSigma] as const];
  const lines = given.flatMap(([flag, field, value]) =>
    value === undefined
      ? []
      : `${flag} does not apply to blah2's frames. State \`${field}\` in the file of --site.`,
  );
  if (lines.length > 0) throw new CommandError(EXIT_USAGE, ...lines);
}

async function readAlone(path: string, limits: Limits, tell: Tell): Promise<FileRequest> {
  const bytes = await readInput(path);
  const utf8 = toUtf8(bytes);
  if (isRecording(utf8)) return ofRadars(replay(nameInput(path), utf8, undefined, tell));
  if (SAVED_START.test(new TextDecoder().decode(utf8.subarray(0, 64))))
    throw new CommandError(
      EXIT_FAILED,
      `${nameInput(path)} was saved by blah2, and has no geometry. Give --site FILE.`,
    );
  return { request: parseRequestFile(path, bytes, limits), isFromRadars: false };
}

/** FILE, or ID=FILE. */
async function readArgument(argument: string): Promise<SavedFile> {
  const match = existsSync(argument) ? null : /^([^=]+)=(.+)$/s.exec(argument);
  const path = match?.[2] ?? argument;
  return { owner: match?.[1], path, bytes: await readInput(path) };
}

/** As if read from a file: no key of the network is undefined, and no part is shared, so flags may change any. */
function ofRadars({ scans, references, ...network }: AnyTrackRequest): FileRequest {
  const copy = JSON.parse(JSON.stringify(network)) as object;
  return { request: { ...copy, ...(references && { references }), scans }, isFromRadars: true };
}
