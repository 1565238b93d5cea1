import { bandColours } from '../../plot/draw-map.ts';
import { isDark } from '../../state/theme.ts';
import { NumberBox } from '../../ui/number-box.tsx';
import { accuracy, typed } from '../state/accuracy.ts';

export function AccuracyScale() {
  const { bands, assumed, excuse } = accuracy.value;
  if (!assumed) return null;
  return (
    <div class="map-scale" role="group" aria-label="Accuracy scale">
      <span>{bands ? 'Least horizontal error of one look (m)' : `No map. ${excuse}`}</span>
      {bands && (
        <ol>
          {bandColours(bands, isDark.value).map((colour, band) => (
            <li key={band} style={{ background: colour }}>
              <span>{bands.levelsMetres[band]}</span>
            </li>
          ))}
        </ol>
      )}
      <NumberBox
        label="Range noise (m)"
        value={assumed.rangeSigmaMetres}
        onChange={(rangeSigmaMetres) => (typed.value = { ...typed.value, rangeSigmaMetres })}
      />
      {assumed.heightMetres !== undefined && (
        <NumberBox
          label="Height (m)"
          value={assumed.heightMetres}
          onChange={(heightMetres) => (typed.value = { ...typed.value, heightMetres })}
        />
      )}
    </div>
  );
}
