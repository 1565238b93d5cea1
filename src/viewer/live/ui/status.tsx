// The network at a glance.
import { median } from 'd3-array';
import { source } from '../../state/store.ts';
import { Prose } from '../../ui/faults.tsx';
import { Icon } from '../../ui/icons.tsx';
import { healthOf } from '../model/links.ts';
import { clockTime, length, referenceName, trackWarningTitle } from '../model/words.ts';
import { hasReferences, isLive, sky } from '../state/store.ts';

export function Status() {
  const from = source.value;
  return (
    <section class="status">
      <div class="heading">
        <h2>{from?.kind === 'channel' ? <bdi>{from.name}</bdi> : 'Passive radar, simulated'}</h2>
        {sky.value && (
          <span class={`health ${isLive.value ? 'sound' : 'fault'}`}>
            {isLive.value ? 'Live' : 'Stopped'} · {clockTime(sky.value.report.time)}
          </span>
        )}
      </div>
      {from?.kind !== 'channel' && (
        <p class="muted">
          This page invents flights and their echoes, and the service tracks them. Choose an aircraft to see
          the ranges that place it.
        </p>
      )}
      <Figures />
    </section>
  );
}

function Figures() {
  if (!sky.value) return <p class="muted">Waiting for the first report.</p>;
  const { report, links, ground } = sky.value;
  const sound = links.filter((link) => healthOf(link, report.time, report.warnings).level === 'sound');
  const error = median(report.details?.references ?? [], ({ error }) => error);
  const reach = median(report.tracks, ({ ellipse }) => ellipse.semiMajor);
  const [name, metres] = hasReferences.value
    ? [`From ${referenceName(ground.isEarth)}`, error]
    : ['95% ellipse', reach];
  return (
    <dl class="figures">
      <div>
        <dt>Tracks</dt>
        <dd>{report.tracks.length}</dd>
      </div>
      <div>
        <dt>Sound links</dt>
        <dd>
          {isLive.value ? sound.length : '–'} <small class="muted">of {links.length}</small>
        </dd>
      </div>
      <div title="The median over the tracks">
        <dt>{name}</dt>
        <dd>{metres === undefined ? '–' : length(metres)}</dd>
      </div>
    </dl>
  );
}

export function TrackWarnings() {
  const warnings = sky.value?.report.warnings ?? [];
  if (warnings.length === 0) return null;
  return (
    <div class="warnings" role="group" aria-label="Warnings">
      {warnings.map(({ code, message }, index) => (
        <details key={code} open={index < 2}>
          <summary>
            <Icon name="warning" />
            <b>{trackWarningTitle(code)}</b>
            <Icon name="right" />
          </summary>
          <p>
            <Prose text={message} />
          </p>
        </details>
      ))}
    </div>
  );
}
