// The result, node by node, a page at a time: a thousand rows would slow every drag.
import { useSignal } from '@preact/signals';
import { useLayoutEffect } from 'preact/hooks';
import { rmsMetres } from '../display/geometry.ts';
import type { Node } from '../display/nodes.ts';
import { errorMetresOf } from '../display/run.ts';
import { figure, percent, STATUS_NAMES } from '../display/words.ts';
import { select } from '../plot/keys.ts';
import { markOf } from '../plot/marks.ts';
import { rivalEngine, selectedKey, space, type Trial } from '../state/store.ts';
import { IconButton, MarkIcon } from './icons.tsx';
import { Switch } from './switch.tsx';

const PAGE_ROWS = 8;
const LISTS = ['Targets', 'Sensors'] as const;
type List = (typeof LISTS)[number];

interface Column {
  readonly name: string;
  readonly class?: string;
  readonly of: (node: Node) => string;
}

/** On more than one page, targets with something wrong come first, where they will be seen. */
function rowsOf(nodes: readonly Node[], list: List): Node[] {
  const rows = nodes.filter(({ role }) => (role === 'target') === (list === 'Targets'));
  const isSound = (node: Node) => Number(markOf(node) === 'ok');
  return rows.length > PAGE_ROWS ? rows.sort((a, b) => isSound(a) - isSound(b)) : rows;
}

function statusOf({ verdict }: Node): string {
  if (!verdict) return '…';
  return (
    STATUS_NAMES[verdict.status] + (verdict.status === 'ambiguous' ? ` ${percent(verdict.probability)}` : '')
  );
}

function columnsOf({ rival, truth, boundsMetres }: Trial, list: List): Column[] {
  const measure = (node: Node | undefined) =>
    figure(node && (truth ? errorMetresOf(node, truth) : node.belief && rmsMetres(node.belief)));
  const rivalOf = ({ key }: Node) => rival?.latestNodes.find((other) => other.key === key);
  const place = ({ belief }: Node) =>
    belief ? space.value.describe(belief.at, rmsMetres(belief) / 10 || 0.01) : '–';
  const columns: (Column | false | undefined)[] = [
    list === 'Targets' && { name: 'Status', class: 'words', of: statusOf },
    (list === 'Sensors' || !truth) && !rival && { name: 'Position', class: 'place', of: place },
    { name: truth ? 'Error' : 'Spread', of: measure },
    rival && { name: rivalEngine.value ?? '', class: 'rival', of: (node) => measure(rivalOf(node)) },
    truth && { name: 'Bound', of: ({ key }) => figure(boundsMetres?.get(key)) },
  ];
  return columns.filter((column) => !!column);
}

export function ResultTable({ trial: shown }: { trial: Trial }) {
  const list = useSignal<List>('Targets');
  const wantedPage = useSignal(0);
  const nodes = shown.run.latestNodes;
  const selected = nodes.find(({ key }) => key === selectedKey.value);
  useLayoutEffect(() => {
    if (!selected) return;
    list.value = selected.role === 'target' ? 'Targets' : 'Sensors';
    wantedPage.value = Math.floor(rowsOf(nodes, list.value).indexOf(selected) / PAGE_ROWS);
  }, [selected?.key]);

  const rows = rowsOf(nodes, list.value);
  const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
  const page = Math.min(wantedPage.value, pages - 1);
  const first = page * PAGE_ROWS;
  const columns = columnsOf(shown, list.value);
  return (
    <section>
      <div class="heading">
        <h3>
          Result <span class="unit">in metres</span>
        </h3>
        <Switch
          names={LISTS}
          chosen={list.value}
          onChoose={(next) => ([list.value, wantedPage.value] = [next, 0])}
        />
      </div>
      <div class="table">
        <table aria-label={list.value}>
          <thead>
            <tr>
              <th class="words">Id</th>
              {columns.map((column) => (
                <th key={column.name} class={column.class}>
                  {column.name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(first, first + PAGE_ROWS).map((node) => (
              <tr key={node.key} class={node === selected ? 'selected' : ''} onClick={() => select(node)}>
                <th scope="row">
                  <button type="button" aria-pressed={node === selected} title={node.id}>
                    <MarkIcon name={markOf(node)} />
                    <bdi>{node.id}</bdi>
                  </button>
                </th>
                {columns.map((column) => (
                  <td key={column.name} class={column.class}>
                    {column.of(node)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {pages > 1 && (
        <div class="pager">
          {first + 1}–{Math.min(first + PAGE_ROWS, rows.length)} of {rows.length.toLocaleString('en')}
          <IconButton
            class="quiet"
            icon="left"
            label="Previous page"
            onClick={() => (wantedPage.value = (page + pages - 1) % pages)}
          />
          <IconButton
            class="quiet"
            icon="right"
            label="Next page"
            onClick={() => (wantedPage.value = (page + 1) % pages)}
          />
        </div>
      )}
    </section>
  );
}
