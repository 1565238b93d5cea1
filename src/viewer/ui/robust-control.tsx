import { chooseRobust } from '../state/actions.ts';
import { isRobust } from '../state/store.ts';
import { Checkbox } from './checkbox.tsx';

/** It stands beside a scene's outliers. A request of the user's own has no scene, and has it under the engine. */
export function RobustControl() {
  return <Checkbox label="Robust to outliers" isChecked={isRobust.value} onChange={chooseRobust} />;
}
