// `npm run picture`: the pictures of the README and docs/viewer.md, from the built service in Chromium.
// With a folder, `npm run picture -- FOLDER`: every preset and the demo at desktop and phone size, light and dark.
// `-- live` takes only the demo's map.
import { join } from 'node:path';
import { PRESETS } from '../src/viewer/scene/presets.ts';
import { launchChromium, showPreset } from '../test/support/chromium.ts';
import { launch, launchService, ROOT } from '../test/support/commands.ts';

const SCREENS = {
  desktop: { viewport: { width: 1440, height: 860 }, deviceScaleFactor: 1.5 },
  phone: { viewport: { width: 390, height: 844 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true },
};
const DOCUMENTED = {
  'paper-desktop-dark': 'viewer',
  'planning-desktop-light': 'viewer-planning',
  'live-desktop-dark': 'live',
  'gunshot-desktop-light': 'viewer-gunshot',
  'clutter-desktop-dark': 'viewer-clutter',
};
/** The time on show is then that of a service at work, not of its first solve. */
const WARM_UP_SOLVES = 10;
/** Long enough for the demo's aircraft to have trails. */
const DEMO_SECONDS = 75;

const isLiveOnly = process.argv[2] === 'live';
const folder = isLiveOnly ? undefined : process.argv[2];
const pathOf = (shot) =>
  folder
    ? join(folder, `${shot}.png`)
    : DOCUMENTED[shot] && join(ROOT, `docs/images/${DOCUMENTED[shot]}.png`);

async function shootPresets(browser) {
  const service = await launchService([process.execPath, 'dist/cli/main.js', 'serve']);
  try {
    for (const [screen, options] of Object.entries(SCREENS)) {
      const page = await browser.newPage({ ...options, reducedMotion: 'reduce' });
      await page.goto(service.url);
      for (const { name, label } of PRESETS) {
        for (const colorScheme of ['light', 'dark']) {
          const path = pathOf(`${name}-${screen}-${colorScheme}`);
          if (!path) continue;
          await page.emulateMedia({ colorScheme });
          for (let solve = 0; solve < (folder ? 1 : WARM_UP_SOLVES); solve++) await showPreset(page, label);
          if (await page.getByLabel('Bound map').isChecked()) {
            await page.getByRole('group', { name: 'Colour scale' }).waitFor();
            // The scale takes some of the plot's height, and the map follows.
            await page.waitForTimeout(1000);
          }
          await page.screenshot({ path, fullPage: true });
          console.log(path);
        }
      }
      await page.close();
    }
  } finally {
    service.child.kill();
  }
}

async function shootDemo(browser) {
  const demo = launch([process.execPath, 'dist/demo/main.js'], { env: { PORT: '0' } });
  try {
    const address = await new Promise((resolve, reject) => {
      demo.child.stdout.on('data', () => {
        const printed = /http:\S+channel=\S+/.exec(demo.output.stdout);
        if (printed) resolve(printed[0]);
      });
      demo.exited.then(({ stderr }) => reject(new Error(`The demo did not start: ${stderr}`)));
    });
    const screens = Object.entries(SCREENS).filter(([screen]) => pathOf(`live-${screen}-dark`));
    for (const [screen, options] of screens) {
      const page = await browser.newPage({ ...options, reducedMotion: 'reduce' });
      await page.goto(address);
      await page.waitForTimeout(1000 * DEMO_SECONDS);
      await page.getByRole('button', { name: '95% m' }).click();
      await page.locator('tbody tr').first().click();
      await page.getByRole('button', { name: 'Track', exact: true }).click();
      await page.mouse.move(0, 0);
      for (const colorScheme of ['light', 'dark']) {
        const path = pathOf(`live-${screen}-${colorScheme}`);
        if (!path) continue;
        await page.emulateMedia({ colorScheme });
        await page.waitForTimeout(1500);
        await page.screenshot({ path, fullPage: true });
        console.log(path);
      }
      await page.close();
    }
  } finally {
    demo.child.kill();
  }
}

const browser = await launchChromium();
try {
  if (!isLiveOnly) await shootPresets(browser);
  await shootDemo(browser);
} finally {
  await browser.close();
}
