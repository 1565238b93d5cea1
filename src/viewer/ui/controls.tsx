// The side panel: the scene, the engine, the layers and what can be taken away.
import { mapLayout } from '../state/bound-map.ts';
import { layers, type Layers, scene, source } from '../state/store.ts';
import { Checkbox } from './checkbox.tsx';
import { EngineControls } from './engine-controls.tsx';
import { Exports } from './exports.tsx';
import { SceneControls } from './scene-controls.tsx';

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
            <Checkbox
              key={layer}
              label={isWatching && layer === 'paths' ? 'Trails' : LAYER_NAMES[layer]}
              isChecked={layers.value[layer]}
              onChange={(isShown) => (layers.value = { ...layers.value, [layer]: isShown })}
            />
          ))}
      </div>
    </section>
  );
}
