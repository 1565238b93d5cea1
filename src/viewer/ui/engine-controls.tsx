import {
  DEFAULT_ENGINE,
  type EngineChoice,
  ENGINE_NAMES,
  type EngineName,
  type EngineOption,
  ENGINES,
} from '../scene/engines.ts';
import { chooseEngine, chooseRival } from '../state/actions.ts';
import { engine, rivalEngine, scene } from '../state/store.ts';
import { NumberBox } from './number-box.tsx';
import { RobustControl } from './robust-control.tsx';

const NUMBER_OPTIONS: Readonly<Record<Exclude<EngineOption, 'covariance'>, string>> = {
  maxIterations: 'Most iterations',
  tolerance: 'Tolerance (σ)',
  particles: 'Particles',
  psoIterations: 'Swarm steps',
  seed: 'Seed',
};

export function EngineControls() {
  // A pasted request may hold anything here, and the service says what is wrong with it.
  const name = ENGINE_NAMES.find((known) => known === engine.value.name) ?? DEFAULT_ENGINE;
  const change = (options: EngineChoice) => chooseEngine({ ...engine.value, ...options });
  return (
    <section>
      <h3>Engine</h3>
      <div class="row">
        <label class="stacked">
          Solve with
          {/* Options stay behind: what suits one engine is refused by another, or cripples it. */}
          <select
            value={name}
            onChange={({ currentTarget }) => chooseEngine({ name: currentTarget.value as EngineName })}
          >
            {ENGINE_NAMES.map((other) => (
              <option key={other}>{other}</option>
            ))}
          </select>
        </label>
        <label class="stacked">
          Compare with
          <select
            value={rivalEngine.value ?? ''}
            onChange={({ currentTarget }) =>
              chooseRival(ENGINE_NAMES.find((other) => other === currentTarget.value))
            }
          >
            <option value="">nothing</option>
            {ENGINE_NAMES.filter((other) => other !== name).map((other) => (
              <option key={other}>{other}</option>
            ))}
          </select>
        </label>
      </div>
      <p class="muted">{ENGINES[name].about}</p>
      {!scene.value && <RobustControl />}
      <details>
        <summary>Options</summary>
        <div class="options">
          {ENGINES[name].options.map((option) =>
            option === 'covariance' ? (
              <label key={option} class="stacked">
                Covariance
                <select
                  value={engine.value.covariance ?? 'marginal'}
                  onChange={({ currentTarget }) =>
                    change({ covariance: currentTarget.value as EngineChoice['covariance'] })
                  }
                >
                  <option>marginal</option>
                  <option>belief</option>
                </select>
              </label>
            ) : (
              <NumberBox
                key={option}
                label={NUMBER_OPTIONS[option]}
                value={engine.value[option]}
                placeholder="default"
                onChange={(value) => change({ [option]: value })}
              />
            ),
          )}
        </div>
      </details>
    </section>
  );
}
