// `echofix feed` as it is built, in a process of its own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { rigFor, simulate } from '../cli/feed-rig.ts';
import { launch } from '../support/commands.ts';
import { scratchFolder } from '../support/tables.ts';

it('serves by itself without a service, and stops cleanly', async () => {
  const rig = await rigFor(simulate({ seconds: 2 }));
  const site = join(scratchFolder(), 'site.json');
  writeFileSync(site, JSON.stringify({ ...rig.site, channel: 'home' }));
  const { child, output, exited } = launch([process.execPath, 'dist/cli/main.js', 'feed', site], {
    env: { PORT: '0', WORKERS: '1', API_KEYS: 'own' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  await expect.poll(() => output.stderr, { timeout: 100_000 }).toContain('service: connected.');
  const [, origin] = /the live map is at (http:\/\/127\.0\.0\.1:\d+)\/\?channel=home\n/.exec(output.stderr);
  expect((await fetch(`${origin}/healthz`)).status).toBe(200);
  child.kill('SIGTERM');
  expect(await exited).toMatchObject({ code: 0, stdout: '' });
});
