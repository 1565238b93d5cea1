// The selected node, in numbers.
import { errorEllipse, pointOf, rmsMetres } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { capitalised, figure, metres, percent } from '../display/words.ts';
import { canRemove } from '../scene/scene.ts';
import { moveNode, removeNode } from '../state/actions.ts';
import { liveTruth, scene, selectedNode, space, trial } from '../state/store.ts';
import { NumberBox } from './number-box.tsx';

function factsOf({ key, belief, verdict }: Node): string[][] {
  if (!belief) return [['Estimate', 'none']];
  const spreadMetres = rmsMetres(belief);
  const stepMetres = spreadMetres / 100 || 0.01;
  const { majorMetres, minorMetres } = errorEllipse(belief, 1);
  const prior = trial.value?.priors?.get(key);
  const facts = [['Estimate', space.value.describe(belief.at, stepMetres)]];
  for (const { at, probability } of verdict?.alternatives ?? [])
    facts.push([`Or, at ${percent(probability)}`, space.value.describe(at, stepMetres)]);
  facts.push([
    '95% ellipse',
    spreadMetres > 0 ? `±${figure(majorMetres)} by ±${metres(minorMetres)}` : 'known exactly',
  ]);
  if (space.value.hasHeight && spreadMetres > 0)
    facts.push(['Height', `σ ${metres(Math.sqrt(belief.spread[8]))}`]);
  if (prior) facts.push(['Spread', `${figure(rmsMetres(prior))} before, ${metres(spreadMetres)} after`]);
  return facts;
}

export function Inspector() {
  const node = selectedNode.value;
  if (!node) return null;
  const truth = liveTruth.value?.get(node.key);
  const axes = space.value.axisNames.slice(0, space.value.hasHeight ? 3 : 2);
  return (
    <section class="inspector" aria-label="Selected">
      <div class="heading">
        <h2 aria-live="polite">
          {capitalised(node.role)} <bdi>{node.id}</bdi>
        </h2>
        {scene.value && canRemove(scene.value, node.role) && (
          <button type="button" class="small" onClick={() => removeNode(node)}>
            Remove
          </button>
        )}
      </div>
      <dl class="facts">
        {factsOf(node).map(([name, value], index) => (
          <div key={index}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {truth && (
        <div class="row">
          {axes.map((name, axis) => (
            <NumberBox
              key={name}
              label={`True ${name} (m)`}
              value={truth[axis]}
              onChange={(value = truth[axis]) =>
                moveNode(
                  node,
                  pointOf((other) => (other === axis ? value : truth[other])),
                )
              }
            />
          ))}
        </div>
      )}
    </section>
  );
}
