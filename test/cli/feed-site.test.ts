// The site file, and the network that it makes with the receivers' configurations.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { adsbAddress, radarAddress, serviceAddress } from '../../src/cli/feed/addresses.ts';
import { readConfig } from '../../src/cli/feed/blah2.ts';
import { buildNetwork, layOut } from '../../src/cli/feed/network.ts';
import { checkSite, parseSite, readSite } from '../../src/cli/feed/site.ts';
import { createTracker } from '../../src/index.ts';
import { ROOT } from '../support/commands.ts';
import { savedForms } from '../support/requests.ts';
import { scratchFolder } from '../support/tables.ts';
import { configText } from './feed-rig.ts';

const EXAMPLE = readFileSync(join(ROOT, 'examples/site.yaml'), 'utf8');
const ONE = 'receivers:\n  - url: http://a\n';

describe('a site file', () => {
  const { site } = parseSite(EXAMPLE, 'site.yaml');

  it('reads the same as JSON with tabs, and however it was saved', async () => {
    expect(site.receivers[2]).toMatchObject({ id: 'roof', sigma: 20, frequency: 204_640_000 });
    const file = join(scratchFolder(), 'site');
    const forms = [JSON.stringify(site, null, '\t'), EXAMPLE.replaceAll('\n', '\r\n')];
    for (const content of [...forms, ...Object.values(savedForms(EXAMPLE))]) {
      writeFileSync(file, content);
      expect((await readSite(file, expect.unreachable)).site).toEqual(site);
    }
  });

  it.each([
    ['', 'line 1: receivers is required.'],
    [`${ONE}    sigam: 3`, 'line 3: receivers[0].sigam is not a known key; did you mean "sigma"?'],
    [`${ONE}  - url: 10.0.0.2:3000`, 'line 3: receivers[1].url must be an address that begins with http://'],
    [`${ONE}  - url: http://a/api/`, 'line 3: receivers[1].url repeats that of receivers[0].'],
    [`${ONE}    frequency: 204.64`, 'line 3: receivers[0].frequency must be in Hz'],
    [
      `${ONE}    position:\n      lon: 0\n      lat: 95\n      alt: 0`,
      'line 5: receivers[0].position.lat must be at most 90.',
    ],
    [`${ONE}    position: { lat: 1, lon: 2 }`, 'line 3: receivers[0].position.alt is required'],
    [`${ONE}    transmitter:\n      sigma: [1, 2]`, 'line 4: receivers[0].transmitter.sigma '],
    [`${ONE}    minRangeRate: 9\n    maxRangeRate: 3`, 'line 4: receivers[0].maxRangeRate must be above'],
    [`${ONE}region:\n  min: { lat: 52 }\n  max: { lat: 51 }`, 'line 5: region.max.lat must be at least 52'],
    [`${ONE}motion: jet`, 'line 3: motion must be one of'],
    [`${ONE}version: 2`, 'line 3: version must be the number 1; a higher one needs a later release.'],
    [`${ONE}adsb:\u00a0http://b\nchannel: c`, 'line 3: This line has a no-break space'],
    ['// mine\n{\n"receivers": []}', 'line 1: A comment begins with #.'],
    [`${ONE}receivers: []`, 'line 3: Map keys must be unique.'],
    [`${ONE}\tid: a`, 'line 3: Tabs are not allowed'],
    [`${ONE}    transmitter: *tower`, 'line 3: Unresolved alias'],
    [
      `transmitters: [{ id: t, position: { lat: 1, lon: 1, alt: 0 } }]\n${ONE}    transmitter: { id: t, position: { lat: 2, lon: 1, alt: 0 } }`,
      'line 4: receivers[0].transmitter.position differs from the earlier position of "t".',
    ],
  ])('names the line of the mistake in %j', (text, words) => {
    expect(() => parseSite(text, 'site.yaml')).toThrow(`site.yaml, ${words}`);
  });

  it('gives a position without a height its `defaultAlt`', () => {
    const text = `defaultAlt: 70\n${ONE}    position: { lat: 1, lon: 2 }`;
    expect(parseSite(text, 's').site.receivers[0].position).toEqual({ lat: 1, lon: 2, alt: 70 });
  });

  it('keeps a name of digits as it was typed', () => {
    expect(parseSite(`channel: 1e3\n${ONE}    id: 007`, 's').site).toMatchObject({
      channel: '1e3',
      receivers: [{ id: '007' }],
    });
  });

  it('takes addresses as people paste them', () => {
    for (const pasted of ['http://a:3000', 'http://a:3000/api/', 'http://a:3000/api/detection'])
      expect(radarAddress(pasted, 'config')).toBe('http://a:3000/api/config');
    for (const pasted of [
      'http://a/tar1090/',
      'http://a/tar1090/data',
      'http://a/tar1090/data/aircraft.json',
    ])
      expect(adsbAddress(pasted)).toBe('http://a/tar1090/data/aircraft.json');
    expect(serviceAddress('https://a/echofix/', 'ws/track', 'a&b')).toBe(
      'https://a/echofix/ws/track?channel=a%26b',
    );
  });
});

describe('the network', () => {
  function networkOf(fields, ...configs) {
    const site = checkSite({ receivers: configs.map(() => ({})), ...fields });
    const layout = layOut(
      site,
      new Map(configs.map((own, index) => [index, own ? readConfig(configText(own)) : {}])),
    );
    const network = buildNetwork(site, [...layout.links.values()], 1);
    createTracker(network);
    const ends = network.detection.links.map(({ receiver, transmitter }) => `${receiver}/${transmitter}`);
    return { ...layout, network, ends };
  }

  it("has the limits of blah2's configuration, in metres and m/s", () => {
    const { network } = networkOf({}, {});
    // The wavelength is 299792458 / 204640000 = 1.46497 m, and a bin 149.896 m.
    expect(network.detection.links[0]).toMatchObject({
      maxRange: expect.closeTo(59_958.5, 1),
      minRangeRate: expect.closeTo(21.97, 2),
      maxRangeRate: expect.closeTo(292.99, 2),
    });
    expect(network).toMatchObject({ rangeKind: 'excess', region: { min: { alt: 0 }, max: { alt: 14e3 } } });
    expect(network.calibrateFromReferences).toBeUndefined();
  });

  it('lets what is stated win, and keeps the other defaults', () => {
    const { network, notes } = networkOf(
      {
        receivers: [{ id: 7, sigma: 0, frequency: 1e8, biasSigma: 5 }, {}],
        biasSigma: 9,
        motion: 'drone',
        region: { max: { alt: 500 } },
        detection: { probability: 0.7, links: [{ receiver: 7, maxRange: 9000 }, { receiver: 'typo' }] },
      },
      {},
      { rx: ['hill', 51.6, 0] },
    );
    expect(notes).toEqual([expect.stringContaining('detection.links[1] names the link of no receiver')]);
    expect(network).toMatchObject({
      motion: 'drone',
      receivers: [{ id: '7', sigma: 0 }, { id: 'hill' }],
      region: { max: { alt: 500, lat: expect.closeTo(51.87, 1) } },
      detection: {
        probability: 0.7,
        clutterPerLink: 2.5,
        links: [{ frequency: 1e8, biasSigma: 5, maxRange: 9000 }, { biasSigma: 9 }],
      },
    });
  });

  it('shares a tower by its name or its place, and warns of one name in two places', () => {
    const { ends, notes } = networkOf(
      {},
      { rx: ['a', 51.1, 0] },
      { rx: ['b', 51.2, 0], tx: ['Palace', 51.424, -0.07] },
      { rx: ['c', 51.3, 0], tx: ['CP', 51.4201, -0.07] },
      { rx: ['d', 51.4, 0], tx: ['Palace', 51.52, -0.07] },
    );
    expect(ends).toEqual(['a/Palace', 'b/Palace', 'c/Palace', 'd/Palace 2']);
    expect(notes).toEqual([expect.stringContaining('11.13 km apart are named "Palace"')]);
  });

  it('shares a receiver between two towers, but keeps two carriers of one tower apart', () => {
    expect(networkOf({}, {}, { tx: ['Hill', 51.7, 0] }, { fc: 2.2e8 }).ends).toEqual([
      'roof/Palace',
      'roof/Hill',
      'roof 2/Palace',
    ]);
  });

  it('gives a fork the tower that a later receiver places, and says what another lacks', () => {
    const fork = { position: { lat: 51, lon: 0, alt: 9 }, frequency: 2e8, transmitter: { id: 't' } };
    const { ends, lacks } = networkOf(
      { receivers: [fork, { transmitter: { id: 't' } }, {}] },
      null,
      {},
      null,
    );
    expect(ends).toEqual(['r1/t', 'roof/t']);
    expect([...lacks]).toEqual([[2, ['position', 'transmitter.position', 'frequency']]]);
  });

  it('has a region that crosses the antimeridian with it', () => {
    const { region } = networkOf({}, { rx: ['a', -17, 179.95], tx: ['t', -17, -179.95] }).network;
    expect([region.min.lon, region.max.lon]).toEqual([expect.closeTo(179.67, 2), expect.closeTo(-179.67, 2)]);
  });
});
