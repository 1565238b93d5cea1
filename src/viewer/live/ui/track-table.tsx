// The tracks, a page at a time.
import { useSignal } from '@preact/signals';
import { useLayoutEffect } from 'preact/hooks';
import { IconButton } from '../../ui/icons.tsx';
import { heightOf } from '../model/ground.ts';
import { type Flight, headingRadians, type Sky, speedOf } from '../model/sky.ts';
import { rough, TRACK_STATUS_NAMES } from '../model/words.ts';
import { hasReferences, selectedId, sky } from '../state/store.ts';
import { choose } from './map-stage.tsx';
import { CraftIcon } from './marks.tsx';

const PAGE_ROWS = 12;
const COLLATOR = new Intl.Collator('en', { numeric: true });

interface Column {
  readonly name: string;
  readonly unit?: string;
  readonly meaning?: string;
  readonly of: (flight: Flight) => string | number | undefined;
}

const NAME: Column = { name: 'Track', of: ({ name }) => name };
const STATUS: Column = { name: 'Status', of: ({ track }) => TRACK_STATUS_NAMES[track.status] };
const HEIGHT: Column = { name: 'Height', unit: 'm', of: ({ track }) => heightOf(track.mean) };
const SPEED: Column = { name: 'Speed', unit: 'm/s', of: ({ track }) => speedOf(track) };
const REACH: Column = {
  name: '95%',
  unit: 'm',
  meaning: "Half the long axis of the track's ellipse",
  of: ({ track }) => track.ellipse.semiMajor,
};
const ERROR: Column = {
  name: 'Error',
  unit: 'm',
  meaning: 'The horizontal distance from where the target says it is',
  of: ({ reference }) => reference?.error ?? undefined,
};

/** A track with no value comes last, whichever way the rest run. */
function sorted(flights: Iterable<Flight>, { of }: Column, sign: number): Flight[] {
  return [...flights].sort((one, other) => {
    const [a, b] = [of(one), of(other)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return sign * (typeof a === 'number' ? a - Number(b) : COLLATOR.compare(a, String(b)));
  });
}

function whyNone({ report: { warnings, links } }: Sky): string {
  const isShort = warnings.some(({ code }) => code === 'too_few_links');
  if (isShort)
    return "No tracks: there are too few links to place a target. Each link's plot shows what it hears.";
  if (links.every(({ scans }) => scans === 0)) return 'No tracks: no link has sent a scan yet.';
  return 'No tracks yet. One begins when several links have heard a target for a few seconds.';
}

export function TrackTable() {
  const order = useSignal({ column: NAME, sign: 1 });
  const wantedPage = useSignal(0);
  const shown = sky.value;
  const { column: sortedBy, sign } = order.value;
  const rows = sorted(shown?.flights.values() ?? [], sortedBy, sign);
  useLayoutEffect(() => {
    const index = rows.findIndex(({ track }) => track.id === selectedId.value);
    if (index >= 0) wantedPage.value = Math.floor(index / PAGE_ROWS);
  }, [selectedId.value]);
  if (!shown) return null;
  if (rows.length === 0) {
    return (
      <section>
        <h3>Tracks</h3>
        <p class="muted">{whyNone(shown)}</p>
      </section>
    );
  }

  const hasHeight = heightOf(rows[0].track.mean) !== undefined;
  const figures = [...(hasHeight ? [HEIGHT] : []), SPEED, REACH, ...(hasReferences.value ? [ERROR] : [])];
  const pages = Math.ceil(rows.length / PAGE_ROWS);
  const page = Math.min(wantedPage.value, pages - 1);
  const first = page * PAGE_ROWS;
  const sortBy = (column: Column) => {
    order.value = { column, sign: column === sortedBy ? -sign : 1 };
    wantedPage.value = 0;
  };
  const turn = (by: number) => () => (wantedPage.value = (page + by + pages) % pages);
  return (
    <section>
      <div class="table">
        <table class="tracks" aria-label="Tracks">
          <thead>
            <tr>
              {[NAME, STATUS, ...figures].map((column) => (
                <th
                  key={column.name}
                  class={column.unit ? '' : 'words'}
                  aria-sort={column !== sortedBy ? undefined : sign > 0 ? 'ascending' : 'descending'}
                >
                  <button type="button" title={column.meaning} onClick={() => sortBy(column)}>
                    <span>{column.name}</span> <small>{column.unit}</small>
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(first, first + PAGE_ROWS).map((flight) => (
              <Row key={flight.track.id} flight={flight} figures={figures} />
            ))}
          </tbody>
        </table>
      </div>
      {pages > 1 && (
        <div class="pager">
          {first + 1}–{Math.min(first + PAGE_ROWS, rows.length)} of {rows.length}
          <IconButton class="quiet" icon="left" label="Previous page" onClick={turn(-1)} />
          <IconButton class="quiet" icon="right" label="Next page" onClick={turn(1)} />
        </div>
      )}
    </section>
  );
}

function Row({ flight, figures }: { flight: Flight; figures: readonly Column[] }) {
  const { track, name, ink } = flight;
  const isChosen = track.id === selectedId.value;
  return (
    <tr class={isChosen ? 'selected' : ''} onClick={() => choose(isChosen ? undefined : track.id)}>
      <th scope="row">
        <button type="button" aria-pressed={isChosen} title={name}>
          <CraftIcon
            ink={ink}
            isHollow={track.status !== 'ok'}
            headingRadians={headingRadians(track.velocity)}
          />
          <bdi>{name}</bdi>
        </button>
      </th>
      <td class={`words ${track.status === 'ok' ? 'muted' : 'unsure'}`}>{STATUS.of(flight)}</td>
      {figures.map(({ name, of }) => (
        <td key={name}>{rough(of(flight) as number | undefined)}</td>
      ))}
    </tr>
  );
}
