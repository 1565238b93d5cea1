// The side panel: the scene, the engine, the layers and what can be taken away.
import { ROLES } from '../display/nodes.ts';
import { capitalised } from '../display/words.ts';
import { addNode, drawNewNoise, editScene } from '../state/actions.ts';
import { mapLayout } from '../state/bound-map.ts';
import { layers, type Layers, scene, source } from '../state/store.ts';
import { EngineControls } from './engine-controls.tsx';
import { Exports } from './exports.tsx';
import { Icon } from './icons.tsx';

const SIGMAS_METRES = [
  0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50,
];
const LAYER_NAMES: Readonly<Record<keyof Layers, string>> = {
  truth: 'Truth',
  priors: 'Priors',
  ranges: 'Ranges',
  paths: 'Paths',
  labels: 'Names',
  map: 'Bound map',
};

export function Controls() {
  return (
    <div class="controls">
      <SceneControls />
      {source.value?.kind !== 'channel' && <EngineControls />}
      <LayerControls />
      <Exports />
    </div>
  );
}

function SceneControls() {
  if (!scene.value) return null;
  const { rangeSigmaMetres, receiverSigmaMetres, seed } = scene.value;
  return (
    <section>
      <h3>Scene</h3>
      <Slider
        label="Range noise"
        stops={SIGMAS_METRES}
        metres={rangeSigmaMetres}
        onInput={(metres) => editScene({ rangeSigmaMetres: metres })}
      />
      <Slider
        label="Receiver uncertainty"
        stops={[0, ...SIGMAS_METRES]}
        metres={receiverSigmaMetres}
        onInput={(metres) => editScene({ receiverSigmaMetres: metres })}
      />
      <button type="button" class="full" onClick={drawNewNoise}>
        <Icon name="again" />
        Draw new noise <span class="muted">seed {seed}</span>
      </button>
      <div class="row tight">
        {ROLES.toReversed().map((role) => (
          <button type="button" key={role} aria-label={`Add a ${role}`} onClick={() => addNode(role)}>
            + {capitalised(role)}
          </button>
        ))}
      </div>
    </section>
  );
}

interface SliderProps {
  label: string;
  stops: readonly number[];
  metres: number;
  onInput: (metres: number) => void;
}

function Slider({ label, stops, metres, onInput }: SliderProps) {
  const stop = stops.findIndex((other) => other >= metres);
  const text = metres === 0 ? 'exact' : `σ ${metres} m`;
  return (
    <label class="slider">
      {label}
      <b aria-hidden="true">{text}</b>
      <input
        type="range"
        max={stops.length - 1}
        value={stop}
        aria-valuetext={text}
        style={{ '--share': stop / (stops.length - 1) }}
        onInput={({ currentTarget }) => onInput(stops[currentTarget.valueAsNumber])}
      />
    </label>
  );
}

function LayerControls() {
  const isWatching = source.value?.kind === 'channel';
  const offered: Layers = {
    truth: scene.value !== undefined,
    priors: !isWatching,
    ranges: !isWatching,
    paths: true,
    labels: true,
    map: mapLayout.value !== undefined,
  };
  return (
    <section>
      <h3>Show</h3>
      <div class="checks">
        {(Object.keys(offered) as (keyof Layers)[])
          .filter((layer) => offered[layer])
          .map((layer) => (
            <label key={layer}>
              <input
                type="checkbox"
                checked={layers.value[layer]}
                onChange={({ currentTarget }) =>
                  (layers.value = { ...layers.value, [layer]: currentTarget.checked })
                }
              />
              {isWatching && layer === 'paths' ? 'Trails' : LAYER_NAMES[layer]}
            </label>
          ))}
      </div>
    </section>
  );
}
