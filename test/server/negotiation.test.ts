import { expect, it } from 'vitest';
import { localize, simulate, toGeoJson } from '../../src/index.ts';
import { GEO_JSON, readAccept } from '../../src/server/accept.ts';
import { endlessRequest, paperRequest, withoutTime } from '../support/requests.ts';
import { times } from '../support/scenes.ts';
import { expectProblem, useService } from '../support/service.ts';

const service = useService({ ALLOWED_ORIGINS: 'https://map.example', MAX_RESULT_BYTES: '1000000' });

it.each([
  [undefined, undefined],
  ['*/*', undefined],
  ['text/html', undefined],
  ['application/*', undefined],
  ['application/json, application/geo+json', undefined],
  ['application/geo+json;q=0.5, */*', undefined],
  ['application/geo+json;q=0', undefined],
  ['text/plain;note="a, application/geo+json, b"', undefined],
  ['application/geo+json', 'required'],
  ['Application/GEO+JSON ; charset=utf-8 ; Q=0.1', 'required'],
  ['application/json;q=0, */*', 'required'],
  ['application/geo+json, application/json', 'preferred'],
  ['*/*, application/geo+json', 'preferred'],
  ['application/json;q=0.8, application/geo+json;q=0.9', 'preferred'],
])('Accept: %s makes GeoJSON %s', (header, wish) => expect(readAccept(header)).toBe(wish));

it('refuses GeoJSON for a Cartesian request without solving it', async () => {
  expectProblem(await service.http.post('/localize').accept(GEO_JSON).send(endlessRequest()), 406, 'WGS84');
});

it('gives a Cartesian request plain JSON if that is acceptable too, and says what the answer varies by', async () => {
  await service.http
    .post('/localize')
    .set({ accept: `${GEO_JSON}, application/json;q=0.5`, origin: 'https://map.example' })
    .send(paperRequest())
    .expect(200)
    .expect('content-type', 'application/json; charset=utf-8')
    .expect('vary', 'Origin, Accept');
});

function geodeticRequest(targetCount) {
  const ring = (count, degrees, alt) =>
    times(count, (id) => ({
      id,
      position: {
        lat: 50 + degrees * Math.sin(id),
        lon: 8 + degrees * Math.cos(id),
        alt: alt + 300 * (id % 3),
      },
    }));
  const scene = { receivers: ring(6, 0.1, 0), targets: ring(targetCount, 0.03, 4000) };
  return {
    ...simulate({ ...scene, rangeKind: 'direct', rangeSigma: 5 }).request,
    include: ['residuals'],
    meta: 7,
  };
}

it.each([
  ['on the spot', 1],
  ['on a worker', 50],
])('answers with GeoJSON %s, and sends watchers the ordinary result', async (_, targetCount) => {
  const request = geodeticRequest(targetCount);
  const result = localize(request);
  const watcher = await service.connect('/ws/watch?channel=map');
  const { body, headers } = await service.http.post('/localize?channel=map').accept(GEO_JSON).send(request);
  expect(headers['content-type']).toBe(GEO_JSON);
  expect(withoutTime(body)).toEqual(withoutTime(toGeoJson(result)));
  expect(withoutTime((await watcher.lastFrame(headers['x-request-id'])).result)).toEqual(withoutTime(result));
  watcher.socket.close();
});

it('counts the ellipses against the limit on a result', async () => {
  const request = geodeticRequest(300);
  await service.http.post('/localize').send(request).expect(200);
  expectProblem(await service.http.post('/localize').accept(GEO_JSON).send(request), 413, 'MAX_RESULT_BYTES');
});
