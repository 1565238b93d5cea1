// The user's own requests in the viewer: in by paste, drop or file, and out by download or curl.
import { expect, it } from 'vitest';
import { run } from '../support/commands.ts';
import { paperRequest, readCase } from '../support/requests.ts';
import { useViewer } from '../support/viewer.ts';

const { open } = useViewer();
const HOSTILE = ['<img src=x onerror=alert(1)>', `it's "$(echo no)" \`x\` \\`, '__proto__'];
const LONG_INTEGER = '1734567890123456789';

function hostileText() {
  const request = paperRequest();
  for (const measurement of request.measurements) measurement.target = HOSTILE[measurement.target[1] - 1];
  request.measurements.push({ target: '<b>lone</b>', receiver: 'r1', range: 70 });
  return JSON.stringify({ ...request, meta: 0 }, undefined, 1).replace(
    '"meta": 0',
    `"meta": ${LONG_INTEGER}`,
  );
}

it('solves a request exactly as written, shows its ids as text, and gives it back whole', async () => {
  const { page, sent, button, text, words, rows, submit, download, clipboard, settled } = await open();
  const given = hostileText();
  await submit(given);
  expect(sent.at(-1)).toContain(given);
  expect((await rows()).map(([id, status]) => [id, status])).toEqual([
    ...HOSTILE.map((id) => [id, 'OK']),
    ['<b>lone</b>', 'Not located'],
  ]);
  expect(await text('.warnings')).toMatch(/Too few ranges\s+<b>lone<\/b>/);
  await button(HOSTILE[0]).click();
  expect(await text('.inspector h2')).toBe(`Target ${HOSTILE[0]}`);
  await expect.poll(words).toContain('<img src=x onerror=al…');
  expect(await page.locator('main img').count()).toBe(0);

  expect(await download('request')).toBe(given);
  const result = await download('result');
  expect(result).toContain(`"meta": ${LONG_INTEGER}`);
  await button('Copy as curl').click();
  await button('Copied').waitFor();
  const { stdout } = await run(['sh', '-c', await clipboard()]);
  expect(JSON.parse(stdout).targets).toEqual(JSON.parse(result).targets);

  await page.getByLabel('Solve with').selectOption('ekf');
  await settled();
  expect(await text('.summary h2')).toContain('ekf');
  expect(await download('request')).toContain(LONG_INTEGER);
});

it('points at the field of an error, and at the place where a text stops being JSON', async () => {
  const { page, button, text, submit, rows } = await open();
  const box = page.getByRole('textbox', { name: 'Request' });
  const selection = () =>
    box.evaluate(({ value, selectionStart, selectionEnd }) => value.slice(selectionStart, selectionEnd));
  await submit(JSON.stringify(paperRequest(), undefined, 2).replace('"sigma"', '"sigam"'));
  expect(await text('.notice')).toContain('/receivers/0/sigam is not a known key; did you mean "sigma"?');
  expect(await rows()).toEqual([]);
  await button('/receivers/0/sigam').click();
  expect(await selection()).toBe('"sigam": 3');
  await page.keyboard.type('"sigma": three');
  await button('Solve').click();
  await expect.poll(() => text('.notice')).toMatch(/not JSON: invalid symbol at line \d+, column 16/);
  await button('Edit the request').click();
  expect(await selection()).toBe('three');
  await page.keyboard.type('3');
  await button('Solve').click();
  await expect.poll(rows).toHaveLength(3);

  for (const odd of ['', 'null', '[]', '{"engine": {"name": 7}, "include": 1}']) {
    await submit(odd);
    expect(await text('.notice h2')).toMatch(/refused|Not JSON/);
  }
});

it('reads dropped, picked and pasted requests however they were saved', async () => {
  const { page, button, text, words, download, paste, settled } = await open();
  const clean = JSON.stringify(readCase('utm').request, undefined, 2);
  const windows = `\ufeff${clean.replaceAll('\n', '\r\n')}`;
  const drop = (name, bytes) =>
    page.evaluate(
      ([name, bytes]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      },
      [name, [...bytes]],
    );
  async function expectSolved(name) {
    await expect.poll(() => text('.intro h2')).toBe(name);
    await settled();
    expect(await text('.summary h2')).toContain('Converged');
    expect(await download('request')).toBe(clean);
  }

  await drop('<i>wide</i>.json', Buffer.from(windows, 'utf16le'));
  await expectSolved('<i>wide</i>.json');
  await expect.poll(words).toContainEqual(expect.stringMatching(/^\d{7}$/));
  await button('Your request').click();
  await page
    .locator('[type=file]')
    .setInputFiles({ name: 'marked.json', mimeType: 'text/plain', buffer: Buffer.from(windows) });
  await expectSolved('marked.json');
  await paste(windows);
  await expectSolved('Your request');
  await drop('latin.json', Buffer.from('{"meta": "é"}', 'latin1'));
  await expect.poll(() => text('.notice')).toContain('latin.json is not text in UTF-8 or UTF-16');
});
