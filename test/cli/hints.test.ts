// Whoever pastes in the flag that a message suggests gets the right request.
import { expect, it } from 'vitest';
import { csv, hintsOf, readTables } from '../support/tables.ts';

/** It has a `sigma` too, which no flag for the ranges may touch. */
const SENSORS = csv('id,x,y,sigma', 'a,0,0,3', 'b,30,0,3');
const RANGES = csv('target,receiver,range', 't,a,1');

async function follow(sensors, ranges, choice = 0, flags = '') {
  const first = await readTables(sensors, ranges, `--range-sigma 1 ${flags}`);
  const hint = hintsOf(first)[choice];
  expect(hint, JSON.stringify(first)).toBeDefined();
  const second = await readTables(sensors, ranges, `--range-sigma 1 ${flags} ${hint}`);
  expect(second.error).toBeUndefined();
  expect(second.told.filter((line) => line.startsWith('warning'))).toEqual([]);
  return second.request;
}

it.each([
  ['target,receiver,range_mm,sigma', 't,a,2000,50', 0, { range: 2, sigma: 0.05 }],
  ['target,receiver,range_mm,sigma', 't,a,2000,50', 1, { range: 2, sigma: 50 }],
  ['target,receiver,range,sigma', 't,a,2 km,0.5', 0, { range: 2000, sigma: 500 }],
  ['target,receiver,toa_ns,sigma', 't,a,20,5', 0, { toa: 2e-8, toaSigma: 5e-9 }],
  ['target,receiver,toa_ns,toa_std', 't,a,20,5', 0, { toa: 2e-8, toaSigma: 5e-9 }],
  ['target,a_cm,a_std,b_cm,b_std', 't,200,5,300,6', 0, { range: 2, sigma: 0.05 }],
  ['target,receiver,Rnage (km)', 't,a,2', 0, { range: 2000 }],
  ['target,receiver,range_us', 't,a,2', 0, { toa: 2e-6 }],
  ['target,receiver,delay_km', 't,a,2', 0, { range: 2000 }],
  ['target,receiver,range,Accuracy (yd)', 't,a,2,1', 0, { range: 2, sigma: 0.9144 }],
  ['target,receiver,range,Accuracy (yd)', 't,a,2,1', 1, { range: 2 }],
  ['target,receiver,toa,toa_uncertainty', 't,a,2e-6,1e-9', 0, { toa: 2e-6, toaSigma: 1e-9 }],
  ['target,receiver,range,$ accuracy_ns', 't,a,2,1', 0, { range: 2, toaSigma: 1e-9 }],
  ['target,receiver,range,variance', 't,a,2,4', 0, { range: 2 }],
  ['target,receiver,range,sigma,std_cm', 't,a,2,4,5', 1, { range: 2, sigma: 0.05 }],
  ['target,receiver,range_m,range_ft', 't,a,2,10', 1, { range: 3.048 }],
  ['target,receiver,range', 't,a,"1,250"', 1, { range: 1.25 }],
  ['target,receiver,range', 't,a,-1.0\nt,b,7', 0, { range: null }],
  ['target,receiver,range_mm', 't,a,65535\nt,b,7000', 0, { range: null }],
  ['target,receiver,range', 't,a,kein Echo', 0, { range: null }],
  ['target,receiver,range', 'Mean,a,9\nt,a,2', 0, { range: 2 }],
])('reads %j with %j by hint %i', async (header, rows, choice, expected) => {
  const { measurements, receivers } = await follow(SENSORS, csv(header, rows), choice);
  expect(measurements[0]).toEqual({ target: 't', receiver: 'a', ...expected });
  expect(receivers[0].sigma).toBe(3);
});

it.each([
  ['id,x_mm,y_mm,sigma', 'a,1000,2000,30', { position: [1, 2], sigma: 0.03 }],
  ['id,x_km,y_km,z', 'a,1,2,3', { position: [1000, 2000, 3000] }],
  ['id,x,y,gps_accuracy_ft', 'a,1,2,10', { position: [1, 2], sigma: 3.048 }],
  ['id,lat_deg,lat_min,NS,lon,alt', 'a,10,30,S,20,0', { position: { lat: -10.5, lon: 20, alt: 0 } }],
  ['id,lat,NS,lon,alt', 'a,10.5,S,20,0', { position: { lat: -10.5, lon: 20, alt: 0 } }],
])('reads the sensors %j with %j', async (header, row, expected) => {
  const { receivers, measurements } = await follow(
    csv(header, row),
    csv('target,receiver,range,sigma', 't,a,1,7'),
  );
  expect(receivers).toEqual([{ id: 'a', ...expected }]);
  expect(measurements[0].sigma).toBe(7);
});

it('joins a tag and an epoch', async () => {
  const { measurements } = await follow(SENSORS, csv('tag,epoch,receiver,range', 't,4,a,1'), 2);
  expect(measurements[0].target).toBe('t/4');
});

it('makes each place of a moving receiver a receiver', async () => {
  const log = csv('target,time,sensor,x,y,range', 't,0,ship,0,0,5', 't,9,ship,8,0,5');
  expect((await follow(undefined, log)).receivers).toEqual([
    { id: 'ship/0', position: [0, 0] },
    { id: 'ship/9', position: [8, 0] },
  ]);
});

it('turns frames that were read as targets into instants', async () => {
  const ranges = csv('frame,receiver,range', '1,a,5', '1,b,26', '2,a,6');
  const flags = '--range-sigma 1 --unlabelled --region x=0:30';
  const hints = hintsOf(await readTables(SENSORS, ranges, flags));
  const { request } = await readTables(SENSORS, ranges, `${flags} ${hints.join(' ')}`);
  expect(request.map(({ measurements }) => measurements)).toEqual([
    [
      { receiver: 'a', range: 5 },
      { receiver: 'b', range: 26 },
    ],
    [{ receiver: 'a', range: 6 }],
  ]);
});

it('asks for a region in the axes of the sensors', async () => {
  const { error } = await readTables(
    csv('id,lat,lon,alt', 'a,1,2,3'),
    RANGES,
    '--range-sigma 1 --unlabelled',
  );
  expect(error).toContain('--region lat=MIN:MAX --region lon=MIN:MAX');
});
