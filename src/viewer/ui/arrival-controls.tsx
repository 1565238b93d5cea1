// What a scene's receivers do not know of the signal.
import type { Preset } from '../scene/presets.ts';
import type { Scene } from '../scene/scene.ts';
import { editScene } from '../state/actions.ts';
import { Checkbox } from './checkbox.tsx';
import { Slider } from './slider.tsx';

const SPEED_SIGMA_PERCENTS = [0, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 2, 3, 5];

/** Folded away, unless the preset is about them. */
export function ArrivalControls({ scene, preset }: { scene: Scene; preset: Preset }) {
  return (
    <details key={preset.name} open={preset.scene.emission === 'unknown'}>
      <summary>Arrival times</summary>
      <div class="sliders">
        <Checkbox
          label="Unknown emission time"
          isChecked={scene.emission === 'unknown'}
          onChange={(isUnknown) => editScene({ emission: isUnknown ? 'unknown' : undefined })}
        />
        <Slider
          label="Speed uncertainty"
          stops={SPEED_SIGMA_PERCENTS}
          value={scene.speedSigmaPercent ?? 0}
          wordsFor={(percent) => (percent ? `σ ${percent}%` : 'exact')}
          onInput={(speedSigmaPercent) => editScene({ speedSigmaPercent })}
        />
      </div>
    </details>
  );
}
