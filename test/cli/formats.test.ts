import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { localize } from '../../src/index.ts';
import { paperRequest, readCase } from '../support/requests.ts';
import { runSolve, scratchFolder } from '../support/tables.ts';

const print = (format, request) => runSolve(`r.json --format ${format}`, { 'r.json': request });
const withUnheard = (...ids) => ({ ...paperRequest(), targets: ids.map((id) => ({ id })) });

it('writes every solution as CSV with all its digits, and the warnings beside it', async () => {
  const { request } = readCase('mirror');
  const { stdout, told } = await print('csv', request);
  const rows = parse(stdout, { columns: true, cast: true });
  const { targets, receivers, transmitters } = localize(request);
  const [{ id, mean, covariance, ellipse, probability, alternatives }] = targets;
  expect(rows[0]).toMatchObject({
    role: 'target',
    id,
    status: 'ambiguous',
    rank: 1,
    probability,
    x: mean[0],
    y: mean[1],
    sigma_y: Math.sqrt(covariance[1][1]),
    cov_xy: covariance[0][1],
    semi_major: ellipse.semiMajor,
    orientation_deg: ellipse.orientationDeg,
  });
  expect(rows[1]).toMatchObject({ id, rank: 2, y: alternatives[0].mean[1] });
  expect(Math.min(rows[0].y, rows[1].y)).toBeLessThan(0);
  expect(rows.filter(({ role }) => role !== 'target')).toHaveLength(receivers.length + transmitters.length);
  expect(told).toContainEqual(expect.stringContaining(`warning: ambiguous ("${id}"`));
});

it('keeps an id that a spreadsheet would run as text', async () => {
  const ids = ['=1+1', '+1', '-1', '@SUM(A1)', '\tx', '\rx', ' =1'];
  const { stdout } = await print('csv', withUnheard(...ids, 'a;=1', 'a,"b"'));
  const rows = parse(stdout, { columns: true });
  expect(rows.slice(0, 9).map(({ id }) => id)).toEqual([...ids.map((id) => `'${id}`), 'a;=1', 'a,"b"']);
  expect(stdout).toContain('"a;=1"');
  expect(rows[0]).toMatchObject({ status: 'underdetermined', x: '', semi_major: '' });
});

it('aligns a table, and lets no id control the terminal', async () => {
  const { stdout } = await print('table', withUnheard('\x1b[2J\n\u202e\x9b', '東京'));
  const lines = stdout.split('\n');
  expect(lines[1]).toContain(String.raw`\u001b[2J\u000a\u202e\u009b  underdetermined`);
  expect(lines[2].indexOf('under') + '東京'.length).toBe(lines[0].indexOf('status'));
  const [x, y] = localize(paperRequest()).targets[0].mean;
  expect(lines[3].split(/ +/).slice(2, 7)).toEqual(['ok', '1', '1.00', x.toFixed(2), y.toFixed(2)]);
  expect(lines.at(-2)).toContain('gaussian converged');
});

it('says which extras a table cannot show', async () => {
  const { told } = await print('csv', { ...paperRequest(), include: ['history'] });
  expect(told).toEqual([expect.stringContaining('does not show history')]);
});

it("saves residuals by the measurements' rows", async () => {
  const folder = scratchFolder();
  const { measurements, ...rest } = paperRequest();
  const rows = measurements.map(({ target, receiver, range }) => [target, receiver, range].join());
  const files = { 'r.json': rest, 'm.csv': ['Title', 'target,receiver,range', ...rows].join('\n') };
  const { stdout } = await runSolve('r.json --measurements m.csv --save-residuals out.csv', files, folder);
  const { residuals } = localize({ ...paperRequest(), include: ['residuals'] });
  expect(parse(readFileSync(join(folder, 'out.csv')), { columns: true, cast: true })).toMatchObject(
    residuals.map(({ residual, outlier }, index) => ({
      row: index + 3,
      receiver: measurements[index].receiver,
      residual,
      outlier: String(outlier),
    })),
  );
  expect(JSON.parse(stdout)).not.toHaveProperty('residuals');
});

it('names a file that it cannot write', async () => {
  expect(await runSolve('r.json --save-residuals no/where.csv', { 'r.json': paperRequest() })).toMatchObject({
    exitCode: 2,
    error: expect.stringContaining('cannot write no/where.csv'),
  });
});

it('refuses GeoJSON for a Cartesian request', async () => {
  expect((await print('geojson', paperRequest())).error).toContain('WGS84');
});
