// The chosen track, and the links that hear it.
import type { Position } from '../../../api/schemas/position.ts';
import { toStep } from '../../display/rounding.ts';
import { counted, percent } from '../../display/words.ts';
import { IconButton } from '../../ui/icons.tsx';
import { heightOf, RADIANS_PER_DEGREE } from '../model/ground.ts';
import { type Flight, headingRadians, type Sky, speedOf } from '../model/sky.ts';
import {
  duration,
  length,
  referenceName,
  rough,
  TRACK_STATUS_MEANINGS,
  TRACK_STATUS_NAMES,
  withSign,
} from '../model/words.ts';
import { hearings, selected, selectedId, sky } from '../state/store.ts';
import { CraftIcon } from './marks.tsx';

function placeOf(mean: Position, stepMetres: number): string {
  if (Array.isArray(mean)) return `${toStep(mean[0], stepMetres)}, ${toStep(mean[1], stepMetres)}`;
  const angle = (degrees: number, signs: string) =>
    `${Math.abs(degrees).toFixed(4)}° ${signs[Number(degrees < 0)]}`;
  return `${angle(mean.lat, 'NS')}, ${angle(mean.lon, 'EW')}`;
}

function factsOf({ track, reference }: Flight, { ground, report }: Sky): [string, string | false][] {
  const { mean, covariance, ellipse, velocity } = track;
  const height = heightOf(mean);
  const degrees = Math.round(headingRadians(velocity) / RADIANS_PER_DEGREE) % 360;
  const error = reference?.error ?? undefined;
  return [
    ['Status', `${TRACK_STATUS_NAMES[track.status]}, ${percent(track.existence)} sure`],
    ['Position', placeOf(mean, ellipse.semiMinor / 5)],
    ['Height', height !== undefined && `${rough(height)} ± ${rough(Math.sqrt(covariance[2][2]))} m`],
    ['Speed', `${rough(speedOf(track))} m/s, heading ${degrees}°`],
    ['Climb', height !== undefined && `${withSign(velocity[2])} m/s`],
    ['95% ellipse', `± ${length(ellipse.semiMajor)} by ${length(ellipse.semiMinor)}`],
    [`From ${referenceName(ground.isEarth)}`, error !== undefined && length(error)],
    ['Followed for', duration(report.time - track.since)],
    ['Last heard', track.status === 'coasting' && `${duration(report.time - track.lastHeard)} ago`],
  ];
}

export function TrackCard() {
  const flight = selected.value;
  if (!flight || !sky.value) return null;
  const { track, name, ink } = flight;
  const meaning = TRACK_STATUS_MEANINGS[track.status];
  return (
    <section class="track-card" aria-label="Chosen track">
      <div class="heading">
        <CraftIcon
          ink={ink}
          isHollow={track.status !== 'ok'}
          headingRadians={headingRadians(track.velocity)}
        />
        <h2>
          <bdi>{name}</bdi> {name !== track.id && <bdi class="muted">{track.id}</bdi>}
        </h2>
        <IconButton
          class="quiet small"
          icon="close"
          label="Choose no track"
          onClick={() => (selectedId.value = undefined)}
        />
      </div>
      {meaning && <p class="muted">{meaning}</p>}
      <dl class="facts">
        {factsOf(flight, sky.value).map(
          ([term, text]) =>
            text && (
              <div key={term}>
                <dt>{term}</dt>
                <dd>{text}</dd>
              </div>
            ),
        )}
      </dl>
      <h3>Heard by {counted(track.links, 'link')}</h3>
      <ul class="chips" aria-label="Links that hear it">
        {hearings.value.map(({ link }) => (
          <li key={link.key}>
            <bdi>{link.name}</bdi>
          </li>
        ))}
      </ul>
    </section>
  );
}
