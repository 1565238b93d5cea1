// `npm run demo`: mock receivers, the feed that real ones would use, and the service with its live map.
import type { FastifyInstance } from 'fastify';
import { CommandError, EXIT_FAILED, EXIT_USAGE, tellOnStderr } from '../cli/exit.ts';
import { serviceAddress } from '../cli/feed/addresses.ts';
import { startFeed } from '../cli/feed/feed.ts';
import { checkSite } from '../cli/feed/site.ts';
import { readSettings, SettingError } from '../runtime/settings.ts';
import { buildApp } from '../server/app.ts';
import { sceneOfStream, startMocks } from './mocks/mocks.ts';
import { demoSky } from './sky.ts';

const CHANNEL = 'demo';
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** On loopback, and with no key, whatever the environment holds for a real service. */
async function startService(): Promise<{ app: FastifyInstance; service: string }> {
  const settings = readSettings({
    ...process.env,
    ...{ HOST: '', API_KEYS: '', REDIS_URL: '', BASE_PATH: '' },
    LOG_LEVEL: process.env.LOG_LEVEL?.trim() || 'warn',
  });
  const { host, port } = settings;
  const app = await buildApp(settings);
  try {
    return { app, service: await app.listen({ host, port }) };
  } catch (error) {
    await app.close();
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === 'EADDRINUSE' ? 'is taken by another program' : `cannot be used (${message})`;
    throw new CommandError(
      EXIT_FAILED,
      `port ${port} ${cause}. Choose another, as in PORT=${port === 8090 ? 8091 : 8090} npm run demo.`,
    );
  }
}

async function runDemo(): Promise<void> {
  // The handlers stay, since npm passes on a Ctrl-C that the terminal has already sent.
  const stopped = new Promise<void>((resolve) => SIGNALS.forEach((signal) => process.on(signal, resolve)));
  const { app, service } = await startService();
  const sky = demoSky(Date.now() / 1000);
  const mocks = await startMocks(sceneOfStream(sky));
  const site = checkSite({
    channel: CHANNEL,
    receivers: mocks.receivers.map(({ url, link }) => ({
      url,
      sigma: sky.network.receivers.find(({ id }) => id === link.receiver.id)?.sigma,
    })),
    adsb: mocks.adsb.url,
    region: sky.network.region,
  });
  let onReport!: () => void;
  // The address waits for the first report, so that it stands below the feed's opening lines.
  void new Promise<void>((resolve) => (onReport = resolve)).then(() => {
    console.log('\nSimulated aircraft, heard by mock receivers. Ctrl-C ends the demo. Open:\n');
    console.log(`  ${serviceAddress(service, '', CHANNEL)}\n`);
  });
  const feed = startFeed({ site, service, tell: tellOnStderr, onReport });
  try {
    await Promise.race([stopped, feed.failed.then((cause) => Promise.reject(cause as Error))]);
  } finally {
    await feed.close();
    await Promise.all([mocks.close(), app.close()]);
  }
}

try {
  await runDemo();
} catch (error) {
  if (!(error instanceof SettingError || error instanceof CommandError)) throw error;
  tellOnStderr(error.message);
  process.exitCode = error instanceof CommandError ? error.exitCode : EXIT_USAGE;
}
