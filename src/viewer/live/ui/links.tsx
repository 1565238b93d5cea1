// A card for each link: its health, and a range-Doppler plot of what it has heard.
import { useSignal } from '@preact/signals';
import { useEffect, useRef } from 'preact/hooks';
import { counted, percent } from '../../display/words.ts';
import { drawEchoes, type EchoAxes, widenedAxes } from '../map/draw-echoes.ts';
import { palette } from '../map/palette.ts';
import { ECHO_SECONDS, healthOf, type Link } from '../model/links.ts';
import type { LiveReport } from '../model/sky.ts';
import { duration, rough, withSign } from '../model/words.ts';
import { isLive, selected, selectedId, sky } from '../state/store.ts';

const NO_NEWS = { level: '', word: 'Unknown' };

export function Links() {
  if (!sky.value) return null;
  const { links, report } = sky.value;
  const isRateless = links.every(({ echoes }) => echoes.length > 0 && echoes[0].rangeRate === undefined);
  const heardBy = selected.value?.track.heardBy;
  return (
    <section class="links" aria-label="Links">
      <div class="heading">
        <h3>{counted(links.length, 'link')}</h3>
        <p class="muted">
          {report.details ? (
            `${isRateless ? 'Time' : 'Range rate'} against range over ${ECHO_SECONDS} s, coloured by track. Grey belongs to none.`
          ) : (
            <>
              For detections, open the tracker with <code>"include": ["details"]</code>.
            </>
          )}
        </p>
      </div>
      <ul tabIndex={0} aria-label="Each link">
        {links.map((link, index) => (
          <LinkCard key={link.key} link={link} report={report} hears={heardBy?.includes(index)} />
        ))}
      </ul>
    </section>
  );
}

interface LinkCardProps {
  link: Link;
  report: LiveReport;
  /** Whether it hears the chosen track, if there is one. */
  hears: boolean | undefined;
}

function LinkCard({ link, report, hears }: LinkCardProps) {
  const { heardShare, clutterPerScan, noiseScale, residual, bias, clock } = link.result;
  const { level, word } = isLive.value ? healthOf(link, report.time, report.warnings) : NO_NEWS;
  const rate = residual?.rangeRate ?? undefined;
  const notes = [
    residual &&
      `Residual ${withSign(residual.range)} m${rate === undefined ? '' : `, ${withSign(rate)} m/s`}`,
    (bias ?? clock) &&
      `Offset ${[bias && `${withSign(bias.mean)} m`, clock && `${withSign(1000 * clock.mean)} ms`].filter(Boolean).join(', ')}`,
  ];
  return (
    <li class={hears === undefined ? '' : hears ? 'hears' : 'deaf'}>
      <div class="heading">
        <b title={link.name}>
          <bdi>{link.name}</bdi>
        </b>
        <span class={`health ${level}`}>
          {word}
          {word === 'Silent' && ` ${duration(report.time - link.heardAt)}`}
        </span>
      </div>
      {report.details && <EchoCanvas link={link} time={report.time} />}
      <dl>
        <div title="The share of the expected detections that it gave">
          <dt>Hears</dt>
          <dd>{heardShare === null ? '–' : percent(heardShare)}</dd>
        </div>
        <div title="False detections a scan">
          <dt>Clutter</dt>
          <dd>{rough(clutterPerScan)}</dd>
        </div>
        <div title="Its errors over those that its stated noise implies">
          <dt>Noise</dt>
          <dd>{noiseScale === null ? '–' : `×${rough(noiseScale)}`}</dd>
        </div>
      </dl>
      {notes.map((note) => note && <p>{note}</p>)}
    </li>
  );
}

/** Drawn only while it is in sight, since a network may have dozens of links. */
function EchoCanvas({ link: { echoes, name }, time }: { link: Link; time: number }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const axes = useRef<EchoAxes | undefined>(undefined);
  const isInSight = useSignal(false);
  useEffect(() => {
    const observer = new IntersectionObserver(
      (entries) => (isInSight.value = entries.at(-1)?.isIntersecting ?? false),
    );
    if (canvas.current) observer.observe(canvas.current);
    return () => observer.disconnect();
  }, [isInSight]);
  useEffect(() => {
    if (!isInSight.value || !canvas.current) return;
    axes.current = widenedAxes(echoes, axes.current);
    if (axes.current)
      drawEchoes(
        canvas.current,
        { echoes, time, selectedId: selectedId.value, axes: axes.current },
        palette.value,
      );
  }, [echoes, time, isInSight.value, selectedId.value, palette.value]);
  return (
    <canvas ref={canvas} role="img" aria-label={`${counted(echoes.length, 'recent detection')} of ${name}`} />
  );
}
