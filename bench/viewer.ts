// `npm run bench:viewer`: the viewer's frame time with 1,000 targets, and the live map's with 200 tracks, in headless
// Chromium with no GPU. `-- live` measures only the map.
import { cpus } from 'node:os';
import { quantile } from 'd3-array';
import { launchChromium, settled } from '../test/support/chromium.ts';
import { launch, launchService } from '../test/support/commands.ts';
import { openSimulatedFeed, OVER_THE_SOLENT } from '../test/support/viewer-live.ts';

const SECONDS = 5;
const BUSY_SKY = { ...OVER_THE_SOLENT, halfWidth: 70e3, targets: 212, rangeSigma: 15, referenceShare: 0.8 };
const FULL_TRAILS_SECONDS = 120;

/** In the page: does the action at every refresh, and returns the times between refreshes. */
async function timeFrames([seconds, action]) {
  const canvas = document.querySelector('[role=application]');
  const gapsMs = [];
  const beganMs = await new Promise(requestAnimationFrame);
  for (let lastMs = beganMs; lastMs - beganMs < 1000 * seconds;) {
    const isOutward = gapsMs.length % 40 < 20;
    const { x, y, width, height } = canvas.getBoundingClientRect();
    const wheel = { deltaY: isOutward ? -20 : 20, clientX: x + width / 2, clientY: y + height / 2 };
    if (action === 'zoom') canvas.dispatchEvent(new WheelEvent('wheel', wheel));
    if (action === 'zoom map' && gapsMs.length % 20 === 0)
      document.querySelector(`[aria-label='Zoom ${isOutward ? 'in' : 'out'}']`).click();
    if (action === 'drag') {
      const clientX = wheel.clientX + 200 * Math.sin(gapsMs.length / 20);
      const type = gapsMs.length === 0 ? 'mousedown' : 'mousemove';
      canvas.dispatchEvent(new MouseEvent(type, { ...wheel, clientX, bubbles: true }));
    }
    if (action === 'play') document.querySelector('[aria-label=Play]')?.click();
    if (action === 'move')
      canvas.dispatchEvent(
        new KeyboardEvent('keydown', { key: isOutward ? 'ArrowLeft' : 'ArrowRight', shiftKey: true }),
      );
    const nowMs = await new Promise(requestAnimationFrame);
    gapsMs.push(nowMs - lastMs);
    lastMs = nowMs;
  }
  if (action === 'drag') canvas.dispatchEvent(new MouseEvent('mouseup', { bubbles: true }));
  return gapsMs;
}

const browser = await launchChromium();
const service = await launchService([process.execPath, 'dist/cli/main.js', 'serve']);
let backend, feed, pace;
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

  const heading = (title) =>
    console.log(
      `\n| ${title} | work a frame (ms) | median frame (ms) | 95th percentile (ms) |\n|---|---|---|---|`,
    );

  async function measureLiveMap() {
    await page.goto(`${service.url}/?channel=sky`);
    await page.getByText('Connected', { exact: true }).waitFor();
    feed = await openSimulatedFeed(service.url, 'sky', BUSY_SKY);
    for (let second = 0; second < FULL_TRAILS_SECONDS; second += 2) await feed.advance(2);
    pace = setInterval(() => feed.advance(1), 1000);
    await page.locator('.outlines canvas').first().waitFor();
    await page.getByRole('application').press('n');
    heading(`the live map, with ${feed.reports.at(-1).tracks.length} tracks`);
    await report('a report a second', 'none');
    await report('dragging', 'drag');
    await report('zooming', 'zoom map');
    clearInterval(pace);
    feed.close();
  }

  async function measureSolves() {
    heading('with 1,000 targets');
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
  }

  console.log(`Chromium ${browser.version()}, ${cpus().length} × ${cpus()[0].model}`);
  await measureLiveMap();
  if (process.argv[2] !== 'live') await measureSolves();
} finally {
  clearInterval(pace);
  backend?.child.kill();
  service.child.kill();
  await browser.close();
}
