// The viewer in Chromium, driven as a user would: by what is on the screen.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium, settled } from './chromium.ts';
import { launchService } from './commands.ts';

export const serveBuilt = (env = {}) =>
  launchService([process.execPath, 'dist/cli/main.js', 'serve'], { env });

export function stop(service) {
  service.child.kill('SIGTERM');
  return service.exited;
}

/** Keeps the words that a canvas has drawn since it was last wiped, which the page has nowhere else. */
function recordCanvasText() {
  const { fillText, setTransform } = CanvasRenderingContext2D.prototype;
  Object.assign(CanvasRenderingContext2D.prototype, {
    setTransform(...args) {
      this.canvas.words = [];
      setTransform.apply(this, args);
    },
    fillText(...args) {
      this.canvas.words.push(args[0]);
      fillText.apply(this, args);
    },
  });
}

/** One browser and one built service for a file. Any console error that a test does not allow fails it. */
export function useViewer() {
  const shared = {};
  beforeAll(async () => {
    [shared.browser, shared.service] = await Promise.all([launchChromium(), serveBuilt()]);
  });
  afterAll(() => Promise.all([shared.browser?.close(), shared.service && stop(shared.service)]));

  async function open(path = '/', { url = shared.service.url, allowed = /^$/, ...options } = {}) {
    const page = await shared.browser.newPage({
      viewport: { width: 1280, height: 860 },
      reducedMotion: 'reduce',
      ...options,
    });
    const [errors, sent] = [[], []];
    page.on(
      'console',
      (message) => ['error', 'warning'].includes(message.type()) && errors.push(message.text()),
    );
    page.on('pageerror', (error) => errors.push(String(error)));
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) errors.push(`Asked for ${request.url()}`);
    });
    page.on('websocket', (socket) => socket.on('framesent', ({ payload }) => sent.push(payload)));
    onTestFinished(async () => {
      await page.close();
      expect(errors.filter((text) => !allowed.test(text))).toEqual([]);
    });
    await page.addInitScript(recordCanvasText);
    await page.goto(url + path);
    return { page, sent, ...driving(page) };
  }
  return { open, url: () => shared.service.url };
}

function driving(page) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  const canvas = (pane = 0) => page.locator('canvas').nth(pane);
  const text = (selector) => page.locator(selector).innerText();

  /** The pane's scale and a way from metres to the screen, from its read-out at two corners. */
  async function survey(pane = 0) {
    const box = await canvas(pane).boundingBox();
    const read = async (x, y) => {
      await page.mouse.move(x, y);
      const numbers = (await text('.readout')).replaceAll('−', '-').match(/-?[\d.]+/g);
      return numbers.map(Number);
    };
    const [left, top, right, bottom] = [box.x + 2, box.y + 2, box.x + box.width - 2, box.y + box.height - 2];
    const [[west, north], [east, south]] = [await read(left, top), await read(right, bottom)];
    const [across, up] = [(right - left) / (east - west), (bottom - top) / (north - south)];
    return {
      across,
      up,
      west,
      north,
      pixelOf: ([x, y]) => [left + (x - west) * across, top + (north - y) * up],
    };
  }

  return {
    button,
    canvas,
    text,
    survey,
    settled: () => settled(page),
    words: (pane = 0) => canvas(pane).evaluate((element) => element.words ?? []),
    pixels: () => canvas().evaluate((element) => element.toDataURL()),
    rows: () =>
      page
        .locator('tbody tr:not(.second-line)')
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent))),
    paste: (pasted) =>
      page.evaluate((content) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', content);
        document.body.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
      }, pasted),
    async drag(from, to, { pane = 0, steps = 6 } = {}) {
      const { pixelOf } = await survey(pane);
      await page.mouse.move(...pixelOf(from));
      await page.mouse.down();
      await page.mouse.move(...pixelOf(to), { steps });
      await page.mouse.up();
    },
    async download(what) {
      const [file] = await Promise.all([
        page.waitForEvent('download'),
        button(`Download the ${what}`).click(),
      ]);
      return readFileSync(await file.path(), 'utf8');
    },
    async submit(requestText) {
      await button('Your request').click();
      await page.getByRole('textbox', { name: 'Request' }).fill(requestText);
      await button('Solve').click();
      await settled(page);
    },
    /** Reads the clipboard as a user does, by pasting it, which works over plain HTTP too. */
    async clipboard() {
      await button('Your request').click();
      const box = page.getByRole('textbox', { name: 'Request' });
      await box.clear();
      await box.press('ControlOrMeta+v');
      const pasted = await box.inputValue();
      await box.press('Escape');
      return pasted;
    },
  };
}
