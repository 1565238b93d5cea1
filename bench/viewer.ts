// `npm run bench:viewer`: the viewer's frame time with 1,000 targets, in headless Chromium with no GPU.
import { cpus } from 'node:os';
import { quantile } from 'd3-array';
import { launchChromium, settled } from '../test/support/chromium.ts';
import { launch, launchService } from '../test/support/commands.ts';

const SECONDS = 5;

/** In the page: does the action at every refresh, and returns the times between refreshes. */
async function timeFrames([seconds, action]) {
  const canvas = document.querySelector('canvas');
  const gapsMs = [];
  const beganMs = await new Promise(requestAnimationFrame);
  for (let lastMs = beganMs; lastMs - beganMs < 1000 * seconds;) {
    const isOutward = gapsMs.length % 40 < 20;
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const wheel = { deltaY: isOutward ? -20 : 20, clientX: x + width / 2, clientY: y + height / 2 };
    if (action === 'zoom') canvas.dispatchEvent(new WheelEvent('wheel', wheel));
    if (action === 'play') document.querySelector('[aria-label=Play]')?.click();
    if (action === 'move')
      canvas.dispatchEvent(
        new KeyboardEvent('keydown', { key: isOutward ? 'ArrowLeft' : 'ArrowRight', shiftKey: true }),
      );
    const nowMs = await new Promise(requestAnimationFrame);
    gapsMs.push(nowMs - lastMs);
    lastMs = nowMs;
  }
  return gapsMs;
}

const browser = await launchChromium();
const service = await launchService([process.execPath, 'dist/cli/main.js', 'serve']);
let backend;
try {
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 } });
  const session = await page.context().newCDPSession(page);
  // The thread's own time, which other work on the machine hardly changes.
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const busyMs = async () =>
    1000 *
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;

  async function report(name, action) {
    await page.evaluate(timeFrames, [1, action]);
    const beforeMs = await busyMs();
    const gapsMs = await page.evaluate(timeFrames, [SECONDS, action]);
    const figures = [
      ((await busyMs()) - beforeMs) / gapsMs.length,
      quantile(gapsMs, 0.5),
      quantile(gapsMs, 0.95),
    ];
    console.log(`| ${name} | ${figures.map((ms) => ms.toFixed(1)).join(' | ')} |`);
  }

  console.log(`Chromium ${browser.version()}, ${cpus().length} × ${cpus()[0].model}\n`);
  console.log(
    '| with 1,000 targets | work a frame (ms) | median frame (ms) | 95th percentile (ms) |\n|---|---|---|---|',
  );
  await page.goto(`${service.url}/?preset=crowd`);
  await settled(page);
  await report('playing the iterations', 'play');
  await report('zooming', 'zoom');
  await page.locator('canvas').press('f');
  await page.locator('canvas').press('p');
  await report('moving a target, solving all the while', 'move');

  await page.goto(`${service.url}/?channel=demo`);
  backend = launch([
    process.execPath,
    'examples/moving-targets.js',
    '--url',
    service.url,
    '--targets',
    '1000',
  ]);
  await page.getByText(/^([4-9]\d|\d{3}) solves/).waitFor({ timeout: 60_000 });
  await report('watching five solves a second, with trails', 'none');
} finally {
  backend?.child.kill();
  service.child.kill();
  await browser.close();
}
