import { expect, it } from 'vitest';
import { GEO_JSON, readAccept } from '../../src/server/accept.ts';
import { endlessRequest, paperRequest } from '../support/requests.ts';
import { expectProblem, useService } from '../support/service.ts';

const service = useService({ ALLOWED_ORIGINS: 'https://map.example' });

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
