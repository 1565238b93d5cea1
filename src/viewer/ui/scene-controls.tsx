// The true scene, and the errors that are drawn for it.
import { capitalised, percent } from '../display/words.ts';
import { type Detectability, rolesOf } from '../scene/scene.ts';
import { addNode, drawNewNoise, editScene } from '../state/actions.ts';
import { source } from '../state/store.ts';
import { ArrivalControls } from './arrival-controls.tsx';
import { Icon } from './icons.tsx';
import { RobustControl } from './robust-control.tsx';
import { Slider } from './slider.tsx';

const SIGMAS_METRES = [
  0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 70, 100, 200,
];
const OUTLIER_SHARES = [0, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4];

const DETECTION_PROBABILITIES = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 1];
const CLUTTER_COUNTS = [0, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30];

const sigma = (metres: number) => `σ ${metres} m`;

export function SceneControls() {
  if (source.value?.kind !== 'scene') return null;
  const { scene, preset } = source.value;
  return (
    <section>
      <h3>Scene</h3>
      <Slider
        label="Range noise"
        stops={SIGMAS_METRES}
        value={scene.rangeSigmaMetres}
        wordsFor={sigma}
        onInput={(rangeSigmaMetres) => editScene({ rangeSigmaMetres })}
      />
      <Slider
        label="Receiver uncertainty"
        stops={[0, ...SIGMAS_METRES]}
        value={scene.receiverSigmaMetres}
        wordsFor={(metres) => (metres ? sigma(metres) : 'exact')}
        onInput={(receiverSigmaMetres) => editScene({ receiverSigmaMetres })}
      />
      {/* A search among unlabelled ranges needs the emission and the speed. */}
      {scene.detection ? (
        <DetectionSliders detection={scene.detection} />
      ) : (
        <ArrivalControls scene={scene} preset={preset} />
      )}
      {/* Folded away, unless the preset is about them. */}
      <details key={preset.name} open={!!(preset.scene.offsetSigmaMetres ?? preset.scene.outlierShare)}>
        <summary>Offsets and outliers</summary>
        <div class="sliders">
          <Slider
            label="Receiver offsets"
            stops={[0, ...SIGMAS_METRES]}
            value={scene.offsetSigmaMetres ?? 0}
            wordsFor={(metres) => (metres ? sigma(metres) : 'none')}
            onInput={(offsetSigmaMetres) => editScene({ offsetSigmaMetres })}
          />
          <Slider
            label="Share of outliers"
            stops={OUTLIER_SHARES}
            value={scene.outlierShare ?? 0}
            wordsFor={(share) => (share ? percent(share) : 'none')}
            onInput={(outlierShare) => editScene({ outlierShare })}
          />
          <RobustControl />
        </div>
      </details>
      <button type="button" class="full" onClick={drawNewNoise}>
        <Icon name="again" />
        Draw new noise <span class="muted">seed {scene.seed}</span>
      </button>
      <div class="row tight">
        {rolesOf(scene)
          .toReversed()
          .map((role) => (
            <button type="button" key={role} aria-label={`Add a ${role}`} onClick={() => addNode(role)}>
              + {capitalised(role)}
            </button>
          ))}
      </div>
    </section>
  );
}

function DetectionSliders({ detection }: { detection: Detectability }) {
  return (
    <>
      <Slider
        label="Detection probability"
        stops={DETECTION_PROBABILITIES}
        value={detection.probability}
        wordsFor={percent}
        onInput={(probability) => editScene({ detection: { ...detection, probability } })}
      />
      <Slider
        label="Clutter"
        stops={CLUTTER_COUNTS}
        value={detection.clutterPerLink}
        wordsFor={(count) => (count ? `${count} a link` : 'none')}
        onInput={(clutterPerLink) => editScene({ detection: { ...detection, clutterPerLink } })}
      />
    </>
  );
}
