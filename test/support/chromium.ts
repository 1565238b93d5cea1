import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** A name for loopback that the browser, unlike `localhost`, does not treat as secure. */
export const PLAIN_HOST = 'radar.test';

/** The system's Chromium: the one that `CHROMIUM` names, or else the first on the path. */
export function launchChromium() {
  const candidates = ['chromium', 'chromium-browser', 'google-chrome'].flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!executablePath) throw new Error('No Chromium found. Install it, or set CHROMIUM to its path.');
  return chromium.launch({
    executablePath,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-proxy-server',
      `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`,
    ],
  });
}

/** Waits until the viewer shows the end of its latest solve. */
export const settled = (page) => page.locator('.timeline[aria-busy=false]').waitFor();

export async function showPreset(page, label) {
  await page.getByRole('navigation').getByRole('button', { name: label }).click();
  await settled(page);
}
