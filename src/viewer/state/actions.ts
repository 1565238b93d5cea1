// What the user can do to the source.
import { batch } from '@preact/signals';
import type { Named, Role } from '../display/nodes.ts';
import type { Position } from '../display/space.ts';
import {
  type EngineChoice,
  engineFields,
  type EngineName,
  noiseFields,
  residualFields,
} from '../scene/engines.ts';
import { adviceOn, NO_REQUEST } from '../scene/other-text.ts';
import type { Preset } from '../scene/presets.ts';
import { cleanText, decodeFile, fieldsOf, withFields } from '../scene/request-text.ts';
import { addSite, canRemove, moveSite, removeSite, type Scene } from '../scene/scene.ts';
import { abandonSolves, solveAgain } from './solving.ts';
import {
  engine,
  fitCount,
  isRobust,
  layers,
  pointedIndex,
  remark,
  rivalEngine,
  scene,
  selectedKey,
  type Source,
  source,
} from './store.ts';

function open(next: Source, start: Partial<Preset>): void {
  batch(() => {
    abandonSolves();
    source.value = next;
    remark.value = undefined;
    engine.value = start.engine ?? {};
    isRobust.value = start.isRobust ?? false;
    rivalEngine.value = start.rival;
    selectedKey.value = start.selected;
    pointedIndex.value = undefined;
    layers.value = { ...layers.value, map: start.showsMap ?? false };
    fitCount.value++;
  });
  solveAgain('replay');
}

export function openPreset(preset: Preset): void {
  open({ kind: 'scene', preset, scene: preset.scene }, preset);
}

export function openRequest(given: string, name: string): void {
  const text = cleanText(given);
  const fields = fieldsOf(text);
  open({ kind: 'request', name, text }, { engine: fields?.engine, isRobust: fields?.noise === 'robust' });
}

/** Text that is no JSON object is not worth the loss of the scene, so it gets only a word. */
export function openPasted(text: string): void {
  if (text.trimStart().startsWith('{')) openRequest(text, 'Your request');
  else if (text.trim()) remark.value = adviceOn(cleanText(text)) ?? NO_REQUEST;
}

export async function openFile(file: File): Promise<void> {
  const bytes = await file.arrayBuffer().catch(() => undefined);
  const text = bytes && decodeFile(new Uint8Array(bytes));
  if (text !== undefined) openRequest(text, file.name);
  else
    remark.value = { title: 'Cannot read the file', detail: `${file.name} is not text in UTF-8 or UTF-16.` };
}

export function editScene(change: Partial<Scene>, manner: 'replay' | 'follow' = 'follow'): void {
  const from = source.value;
  if (from?.kind !== 'scene') return;
  source.value = { ...from, scene: { ...from.scene, ...change } };
  solveAgain(manner);
}

export function drawNewNoise(): void {
  if (scene.value) editScene({ seed: scene.value.seed + 1 }, 'replay');
}

export function moveNode(node: Named, to: Position): void {
  if (scene.value) editScene(moveSite(scene.value, node, to));
}

export function addNode(role: Role): void {
  if (!scene.value) return;
  const { scene: grown, added } = addSite(scene.value, role);
  editScene(grown);
  selectedKey.value = added.key;
}

export function removeNode(node: Named): void {
  if (!scene.value || !canRemove(scene.value, node)) return;
  editScene(removeSite(scene.value, node));
  selectedKey.value = undefined;
}

/** A request of the user's own carries every choice in its text. */
function solveWith(fieldsFor: Parameters<typeof withFields>[1]): void {
  const from = source.value;
  if (from?.kind === 'request') source.value = { ...from, text: withFields(from.text, fieldsFor) };
  solveAgain('replay');
}

export function chooseEngine(choice: EngineChoice): void {
  engine.value = choice;
  if (rivalEngine.value === choice.name) rivalEngine.value = undefined;
  solveWith((included) => engineFields(choice, included));
}

export function chooseRobust(isChosen: boolean): void {
  isRobust.value = isChosen;
  solveWith((included) => noiseFields(isChosen, included));
}

export function askForResiduals(): void {
  solveWith(residualFields);
}

export function chooseRival(name: EngineName | undefined): void {
  rivalEngine.value = name;
  solveAgain('replay');
}
