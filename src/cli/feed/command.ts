// `echofix feed`.
import type { AddressInfo } from 'node:net';
import { type Environment, readSettings } from '../../runtime/settings.ts';
import { CommandError, EXIT_FAILED, EXIT_USAGE, type Tell } from '../exit.ts';
import { serviceAddress, withoutCredentials } from './addresses.ts';
import { DEFAULT_CHANNEL, type Feed, startFeed } from './feed.ts';
import { addressSchema, apiKeySchema } from './site-schema.ts';
import { readSite } from './site.ts';

export interface FeedFlags {
  readonly record?: string;
  readonly service?: string;
  readonly host?: string;
  readonly port?: string;
}

interface Destination {
  readonly service: string;
  readonly apiKey: string | undefined;
  close?(): Promise<void>;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Runs until SIGINT or SIGTERM. */
export async function feed(
  file: string,
  flags: FeedFlags,
  environment: Environment,
  tell: Tell,
): Promise<void> {
  const { site, locate } = await readSite(file, tell);
  const unreachable = site.receivers.flatMap(({ url }, index) =>
    url ? [] : `${locate(`/receivers/${index}`)}: receivers[${index}].url is required.`,
  );
  if (unreachable.length > 0) throw new CommandError(EXIT_FAILED, ...unreachable);
  const service = flags.service ?? site.service;
  const destination =
    service === undefined ? await serveHere(flags, environment) : elsewhere(service, flags, environment);

  let running: Feed | undefined;
  let stop!: () => void;
  const stopped = new Promise<undefined>((resolve) => (stop = () => resolve(undefined)));
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    running = startFeed({ site, ...destination, tell, record: flags.record });
    const map = serviceAddress(destination.service, '', site.channel ?? DEFAULT_CHANNEL);
    tell(`the live map is at ${withoutCredentials(map)}`);
    await Promise.race([stopped, running.failed.then((cause) => Promise.reject(cause as Error))]);
    tell('stopping.');
  } finally {
    // A second signal ends the process at once.
    for (const signal of SIGNALS) process.off(signal, stop);
    await running?.close();
    await destination.close?.();
  }
}

function elsewhere(service: string, { host, port }: FeedFlags, environment: Environment): Destination {
  const refusal = (words: string) => new CommandError(EXIT_USAGE, words);
  const apiKey = environment.ECHOFIX_API_KEY?.trim() || undefined;
  if (!addressSchema.validate(service)) throw refusal('--service must begin with http:// or https://.');
  if ((host ?? port) !== undefined)
    throw refusal('--host and --port are for a feed that serves by itself, and this one has a `service`.');
  if (apiKey !== undefined && !apiKeySchema.validate(apiKey))
    throw refusal('ECHOFIX_API_KEY must be printable ASCII without spaces.');
  return { service, apiKey };
}

async function serveHere({ host, port }: FeedFlags, environment: Environment): Promise<Destination> {
  const settings = readSettings({
    ...environment,
    HOST: host ?? environment.HOST,
    PORT: port ?? environment.PORT,
    // A line for each request would bury the feed's own.
    LOG_LEVEL: environment.LOG_LEVEL?.trim() || 'warn',
  });
  const { listen } = await import('../serve.ts');
  const app = await listen(settings);
  const bound = app.server.address() as AddressInfo;
  const address = { '0.0.0.0': '127.0.0.1', '::': '::1' }[bound.address] ?? bound.address;
  return {
    service: `http://${address.includes(':') ? `[${address}]` : address}:${bound.port}`,
    apiKey: settings.apiKeys.at(0),
    close: () => app.close(),
  };
}
