// The map, and what floats on it.
import { useLayoutEffect, useRef } from 'preact/hooks';
import { connection } from '../../client/socket.ts';
import { Checkbox } from '../../ui/checkbox.tsx';
import { openDialog } from '../../ui/dialog.tsx';
import { Icon, IconButton, LineSample, MarkIcon } from '../../ui/icons.tsx';
import { Remark } from '../../ui/notice.tsx';
import { frameAll, reveal, shownMap } from '../map/camera.ts';
import { mapFault, mountMap, TILES } from '../map/mount.ts';
import { duration, referenceName } from '../model/words.ts';
import {
  ground,
  hasReferences,
  isLive,
  isStale,
  layers,
  selectedId,
  sky,
  staleSeconds,
} from '../state/store.ts';
import { AccuracyScale } from './accuracy-scale.tsx';
import { CraftIcon, RingIcon } from './marks.tsx';
import { TrackCard } from './track-card.tsx';

export function choose(id: string | undefined): void {
  selectedId.value = id;
  const flight = id === undefined ? undefined : sky.value?.flights.get(id);
  if (flight && shownMap.value) reveal(shownMap.value, flight.at);
}

function chooseNext(step: 1 | -1): void {
  const ids = [...(sky.value?.flights.keys() ?? [])];
  const index = ids.findIndex((id) => id === selectedId.value);
  choose(ids.at((index < 0 ? Math.min(step, 0) : index + step) % ids.length));
}

function fit(): void {
  if (shownMap.value && sky.value) frameAll(shownMap.value, sky.value);
}

/** Leaflet has the arrows, plus and minus. */
const KEYS: Readonly<Partial<Record<string, () => void>>> = {
  n: () => chooseNext(1),
  p: () => chooseNext(-1),
  f: fit,
  Escape: () => choose(undefined),
};

function onKeyDown({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): void {
  if (!ctrlKey && !metaKey && !altKey) KEYS[key]?.();
}

export function MapStage() {
  const element = useRef<HTMLDivElement>(null);
  const shownGround = ground.value;
  useLayoutEffect(
    () => (element.current && shownGround ? mountMap(element.current, shownGround) : undefined),
    [shownGround],
  );
  return (
    <section class="chart-stage" aria-label="Map">
      <div class={`chart-frame ${shownGround?.isEarth ? 'earth' : ''} ${isLive.value ? '' : 'old'}`}>
        <div
          ref={element}
          tabIndex={0}
          role="application"
          aria-label="Map. Arrows pan, plus and minus zoom, F fits, N and P choose a track."
          onKeyDown={onKeyDown}
        />
        <div class="chart-buttons">
          <IconButton icon="plus" label="Zoom in" onClick={() => shownMap.value?.zoomIn()} />
          <IconButton icon="minus" label="Zoom out" onClick={() => shownMap.value?.zoomOut()} />
          <IconButton icon="fit" label="Fit the network" onClick={fit} />
        </div>
        {shownGround?.isEarth && <Credit />}
        <FeedNotice />
      </div>
      <TrackCard />
      <AccuracyScale />
      <div class="under-plot">
        <Legend />
        <Layers />
      </div>
    </section>
  );
}

function Credit() {
  return (
    <p class="credit">
      {mapFault.value && <b>{mapFault.value} </b>}
      {TILES.attribution && `${TILES.attribution} · `}
      <a href="https://www.naturalearthdata.com/">Natural Earth</a> ·{' '}
      <a href="https://leafletjs.com/">Leaflet</a>
    </p>
  );
}

/** A picture that has stopped looks just like a live one. */
function FeedNotice() {
  const link = connection.value;
  if (link.state !== 'locked' && link.state !== 'lost' && !isStale.value) return <Remark />;
  return (
    <div class="notice fault" role="alert">
      <h2>
        <Icon name="warning" />
        {link.state === 'locked'
          ? 'This service needs a key'
          : link.state === 'lost'
            ? 'Not connected'
            : 'The feed has stopped'}
      </h2>
      {link.state === 'locked' ? (
        <button type="button" onClick={() => openDialog('key')}>
          Enter a key
        </button>
      ) : link.state === 'lost' ? (
        <p>{link.reason} Trying again by itself.</p>
      ) : (
        <p aria-live="off">No report for {duration(staleSeconds.value ?? 0)}. The map shows the last one.</p>
      )}
    </div>
  );
}

function Legend() {
  return (
    <ul class="legend" aria-label="Legend">
      <li>
        <CraftIcon ink="target" /> Track
      </li>
      <li>
        <CraftIcon ink="target" isHollow /> Unsure
      </li>
      {hasReferences.value && (
        <li>
          <RingIcon /> {referenceName(ground.value?.isEarth ?? false)}
        </li>
      )}
      <li>
        <MarkIcon mark="receiver" /> Receiver
      </li>
      <li>
        <MarkIcon mark="transmitter" /> Transmitter
      </li>
      <li>
        <LineSample name="ellipse" ink="muted" /> 95%
      </li>
    </ul>
  );
}

function Layers() {
  const names = [
    ['labels', 'Labels'],
    ['trails', 'Trails'],
    ['ellipses', 'Ellipses'],
    ...(hasReferences.value
      ? ([['references', referenceName(ground.value?.isEarth ?? false)]] as const)
      : []),
    ['accuracy', 'Accuracy'],
  ] as const;
  return (
    <div class="layers" role="group" aria-label="Layers">
      {names.map(([layer, label]) => (
        <Checkbox
          key={layer}
          label={label}
          isChecked={layers.value[layer]}
          onChange={(isShown) => (layers.value = { ...layers.value, [layer]: isShown })}
        />
      ))}
    </div>
  );
}
