// How well each receiver's place is known. At the map's scale its ellipse is often smaller than its mark.
import { frame, shownMap } from '../map/camera.ts';
import { chartEllipse } from '../model/ground.ts';
import type { Sensor, Sky } from '../model/sky.ts';
import { length } from '../model/words.ts';
import { sky } from '../state/store.ts';

const ICON_RADIUS = 11;
/** A close look at a receiver spans this many of its first ellipse's half axes. */
const LOOK_SPAN = 8;

function lookAt({ ground }: Sky, { mean }: Sensor, first: Sensor): void {
  const { at, majorMetres } = chartEllipse(ground, mean, first.ellipse);
  if (shownMap.value) frame(shownMap.value, [at], LOOK_SPAN * majorMetres);
}

function Shrinking({ first, now }: Record<'first' | 'now', Sensor['ellipse']>) {
  const scale = ICON_RADIUS / Math.max(first.semiMajor, now.semiMajor);
  const shape = ({ semiMajor, semiMinor, orientationDeg }: Sensor['ellipse']) => ({
    rx: scale * semiMajor,
    ry: scale * semiMinor,
    transform: `rotate(${-orientationDeg})`,
  });
  return (
    <svg class="shrinking" viewBox="-12 -12 24 24" aria-hidden="true">
      <ellipse {...shape(first)} fill="none" stroke-dasharray="2 2" />
      <ellipse {...shape(now)} fill-opacity="0.3" />
    </svg>
  );
}

export function Receivers() {
  const shown = sky.value;
  const unsure = shown?.report.receivers.filter(({ ellipse }) => ellipse.semiMajor > 0) ?? [];
  if (!shown || unsure.length === 0) return null;
  return (
    <section>
      <h3>Receivers’ 95% ellipses</h3>
      <ul class="receivers" aria-label="Receivers">
        {unsure.map((receiver) => {
          const first = shown.firstReceivers.get(receiver.id) ?? receiver;
          const [then, now] = [first, receiver].map(({ ellipse }) => length(ellipse.semiMajor));
          return (
            <li key={receiver.id}>
              <button type="button" title="Show it on the map" onClick={() => lookAt(shown, receiver, first)}>
                <Shrinking first={first.ellipse} now={receiver.ellipse} />
                <bdi>{receiver.id}</bdi>
                {then !== now && <span class="muted">{then} →</span>} <span>{now}</span>
              </button>
            </li>
          );
        })}
      </ul>
    </section>
  );
}
