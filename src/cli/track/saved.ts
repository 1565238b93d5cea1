// A /track request from a site file, and the .detection files that its receivers saved.
import { quote } from '../../api/errors.ts';
import { toUtf8 } from '../../api/json.ts';
import type { AnyTrackRequest } from '../../api/schemas/track-request.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, type Tell } from '../exit.ts';
import { radarAddress, withoutCredentials } from '../feed/addresses.ts';
import { type Frame, type RadarConfig, readConfig, readFrames } from '../feed/blah2.ts';
import { buildNetwork, layOut } from '../feed/network.ts';
import { fetchAnswer } from '../feed/poller.ts';
import { nameFields, toScan } from '../feed/radar.ts';
import type { Site } from '../feed/site-schema.ts';
import type { SiteFile } from '../feed/site.ts';
import { nameInput } from '../io.ts';

export interface SavedFile {
  readonly path: string;
  /** Its receiver's id, or its number in the site file, if the argument gives one. */
  readonly owner: string | undefined;
  readonly bytes: Buffer;
}

export async function readSavedFiles(
  { site, locate }: SiteFile,
  files: readonly SavedFile[],
  tell: Tell,
): Promise<AnyTrackRequest> {
  // By receiver, then by timestamp: files may overlap.
  const frames = new Map<number, Map<number, Frame>>();
  for (const [position, file] of files.entries()) {
    const index = ownerOf(site, files, position);
    const own = frames.get(index) ?? new Map<number, Frame>();
    for (const frame of framesOf(file, tell)) own.set(frame.timestamp, frame);
    frames.set(index, own);
  }
  const indices = [...frames.keys()].sort((a, b) => a - b);
  const { links, lacks, notes } = layOut(site, await findConfigs(site, indices, tell));
  const faults = [...lacks].map(
    ([index, fields]) =>
      `${locate(`/receivers/${index}`)}: receivers[${index}] needs its ${nameFields(fields)}, which a saved file lacks.`,
  );
  if (faults.length > 0) throw new CommandError(EXIT_FAILED, ...faults);
  for (const note of notes) tell(note);

  const runs = [...links].map(([index, link]) => {
    const stated = site.receivers[index];
    return [...(frames.get(index)?.values() ?? [])]
      .map((frame) => toScan(frame, link, stated, -(stated.clockOffset ?? 0)))
      .sort((a, b) => a.time - b.time);
  });
  const [starts, ends] = [runs.map((run) => run[0].time), runs.map((run) => run[run.length - 1].time)];
  if (Math.max(...starts) > Math.min(...ends))
    tell(
      "warning: no time is covered by every receiver's files. If a clock was wrong, state its `clockOffset`.",
    );
  return { ...buildNetwork(site, [...links.values()], 0), scans: runs.flat() };
}

function ownerOf({ receivers }: Site, files: readonly SavedFile[], position: number): number {
  const { owner } = files[position];
  const refusal = (words: string) => new CommandError(EXIT_USAGE, words);
  if (owner === undefined) {
    if (files.length === receivers.length && files.every((file) => file.owner === undefined)) return position;
    throw refusal(
      `give one saved file for each of the site's ${receivers.length} receivers, in their order; or name each file's receiver, as in ID=FILE.`,
    );
  }
  const named = receivers.flatMap(({ id }, index) => (id !== undefined && String(id) === owner ? index : []));
  if (named.length > 1)
    throw refusal(
      `several receivers are ${quote(owner)}; give its number in the site file, as in ${named[0] + 1}=FILE.`,
    );
  const index = named.at(0) ?? Number(owner) - 1;
  if (index in receivers) return index;
  throw refusal(
    `${quote(owner)} is neither an id in the site file nor a number from 1 to ${receivers.length}.`,
  );
}

function framesOf({ path, bytes }: SavedFile, tell: Tell): Frame[] {
  const name = nameInput(path);
  const { frames, damaged } = readFrames(new TextDecoder().decode(toUtf8(bytes)));
  if (frames.length === 0)
    throw new CommandError(EXIT_FAILED, `${name} is not a recording, and holds no whole frame of blah2's.`);
  if (damaged > 0)
    tell(
      `warning: ${name} is cut off or damaged. Of its ${frames.length + damaged} frames, ${frames.length} are whole and are used.`,
    );
  return frames;
}

/** A receiver is asked only if the site file does not say where it is, or to what it listens. */
async function findConfigs(site: Site, indices: readonly number[], tell: Tell) {
  const configs = new Map<number, RadarConfig>(indices.map((index) => [index, {}]));
  const ask = async (index: number) => {
    const { url } = site.receivers[index];
    if (!url) return;
    const address = radarAddress(url, 'config');
    const { body = '', error = 'it is not a configuration' } = await fetchAnswer(address);
    const config = readConfig(body);
    if (config) configs.set(index, config);
    const shown = withoutCredentials(address);
    tell(
      config
        ? `what the site file leaves out is taken from ${shown}, as it is now.`
        : `${shown} cannot be read (${error}).`,
    );
  };
  await Promise.all([...layOut(site, configs).lacks.keys()].map(ask));
  return configs;
}
