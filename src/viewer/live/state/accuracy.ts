// Keeps a map of the bound in step with the network, and with what is in view.
import { computed, effect, signal } from '@preact/signals';
import { post } from '../../client/http.ts';
import { type Bands, bandsOf } from '../../display/bands.ts';
import type { Box } from '../../display/geometry.ts';
import { latestOnly, pause } from '../../state/latest.ts';
import { accuracyRequest, type Assumptions, defaultAssumptions } from '../model/accuracy-request.ts';
import { mercator } from '../model/ground.ts';
import { layers, sky } from './store.ts';

/** Calibration changes the layout slowly. */
const REFRESH_SECONDS = 60;
const LEAST_GAP_MS = 300;

export const visibleBox = signal<Box>();
/** What the user has typed, over the defaults. */
export const typed = signal<Partial<Assumptions>>({});
/** The bands, on the chart, and what they assume; or why there are none. */
export const accuracy = signal<{ bands?: Bands; assumed?: Assumptions; excuse?: string }>({});

const layoutKey = computed(
  () =>
    sky.value &&
    `${Math.floor(sky.value.report.time / REFRESH_SECONDS)} ${sky.value.links.map(({ key }) => key).join()}`,
);

/** A geodetic map is traced in degrees. */
function onChart(bands: Bands): Bands {
  const { map, outlines } = bands;
  return {
    ...bands,
    map: { ...map, x: map.x.map((lon) => mercator(lon, 0)[0]), y: map.y.map((lat) => mercator(0, lat)[1]) },
    outlines: outlines.map((rings) =>
      rings.map((ring) => ring.map(([lon, lat]) => mercator(lon, lat)).map(([x, y]) => [x, y] as const)),
    ),
  };
}

const fetchLatest = latestOnly(async () => {
  const [shown, box] = [sky.peek(), visibleBox.peek()];
  if (!shown || !box || !layers.peek().accuracy) return;
  const defaults = defaultAssumptions(shown);
  const { rangeSigmaMetres = defaults.rangeSigmaMetres, heightMetres = defaults.heightMetres } = typed.peek();
  const assumed = { rangeSigmaMetres, heightMetres };
  const wanted = accuracyRequest(shown, box, assumed);
  if (!wanted) return void (accuracy.value = { assumed, excuse: 'The network is out of view.' });
  const { value, problem } = await post('bound/map', wanted.request);
  if (!layers.peek().accuracy) return;
  const map = value && {
    ...value,
    x: value.x.map((x) => x - value.x[0] + wanted.west),
    rmse: value.horizontalRmse ?? value.rmse,
  };
  const bands = map && bandsOf(map, accuracy.peek().bands?.levelsMetres);
  accuracy.value = bands
    ? { assumed, bands: shown.ground.isEarth ? onChart(bands) : bands }
    : { assumed, excuse: problem?.detail ?? 'These links fix a position nowhere.' };
  await pause(LEAST_GAP_MS);
});

const isWanted = computed(() => layers.value.accuracy);

export function followAccuracy(): () => void {
  return effect(() => {
    if (!isWanted.value) return void (accuracy.value = {});
    void [layoutKey.value, visibleBox.value, typed.value];
    fetchLatest();
  });
}
