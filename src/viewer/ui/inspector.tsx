// The selected node, in numbers.
import type { Node } from '../display/nodes.ts';
import { capitalised } from '../display/words.ts';
import { closeIn } from '../plot/framing.ts';
import { canRemove, siteOf } from '../scene/scene.ts';
import { askForResiduals, moveNode, removeNode } from '../state/actions.ts';
import { scene, selectedNode, selectedRanges, source, type Trial } from '../state/store.ts';
import { factsOf } from './facts.ts';
import { IconButton } from './icons.tsx';
import { NumberBox } from './number-box.tsx';

/** A request of the user's own is solved as written, and so may have no residuals where they would help. */
function lacksResiduals({ verdict }: Node, { run }: Trial): boolean {
  const isSuspect = verdict?.status === 'poor_fit' || verdict?.hasOutliers === true;
  return isSuspect && source.value?.kind === 'request' && !run.outcome?.result.residuals;
}

export function Inspector({ trial: shown }: { trial: Trial }) {
  const node = selectedNode.value;
  if (!node) return null;
  const { belief } = node;
  const site = scene.value && siteOf(scene.value, node);
  return (
    <section class="inspector" aria-label="Selected">
      <div class="heading">
        <h2 aria-live="polite">
          {capitalised(node.role)} <bdi>{node.id}</bdi>
        </h2>
        {belief && (
          <IconButton class="quiet small" icon="lens" label="Zoom to it" onClick={() => closeIn(belief)} />
        )}
        {scene.value && canRemove(scene.value, node) && (
          <button type="button" class="small" onClick={() => removeNode(node)}>
            Remove
          </button>
        )}
      </div>
      <dl class="facts">
        {factsOf(node, shown, selectedRanges.value).map(([name, value], index) => (
          <div key={index}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      {lacksResiduals(node, shown) && (
        <button type="button" onClick={askForResiduals}>
          Ask which ranges are off
        </button>
      )}
      {site && (
        <div class="row">
          {scene.value?.space.coordinatesOf(site.position).map(({ label, value, changedTo }) => (
            <NumberBox
              key={label}
              label={`True ${label}`}
              value={value}
              onChange={(typed = value) => moveNode(node, changedTo(typed))}
            />
          ))}
        </div>
      )}
    </section>
  );
}
