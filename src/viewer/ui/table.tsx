// The result, node by node, a page at a time: a thousand rows would slow every drag.
import { useSignal } from '@preact/signals';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Node } from '../display/nodes.ts';
import { select } from '../plot/keys.ts';
import { lookOf, markOf } from '../plot/marks.ts';
import { selectedKey, type Trial } from '../state/store.ts';
import { columnsOf, type List, LISTS } from './columns.ts';
import { IconButton, MarkIcon } from './icons.tsx';
import { Switch } from './switch.tsx';

const PAGE_ROWS = 8;

/** On more than one page, targets with something wrong come first, where they will be seen. */
function rowsOf(nodes: readonly Node[], list: List): Node[] {
  const rows = nodes.filter(LISTS[list]);
  const isSound = (node: Node) => Number(markOf(node) === 'ok');
  return rows.length > PAGE_ROWS ? rows.sort((a, b) => isSound(a) - isSound(b)) : rows;
}

/** Scrolls the table alone: `scrollIntoView` would also pull a phone's page away from the plot. */
function revealSelected(scroller: HTMLElement): void {
  const row = scroller.querySelector('.selected')?.getBoundingClientRect();
  const { top, bottom } = scroller.getBoundingClientRect();
  const headPixels = scroller.querySelector('thead')?.offsetHeight ?? 0;
  if (!row) scroller.scrollTop = 0;
  else scroller.scrollTop += Math.max(0, row.bottom - bottom) - Math.max(0, top + headPixels - row.top);
}

export function ResultTable({ trial: shown }: { trial: Trial }) {
  const wantedList = useSignal<List>('Targets');
  const wantedPage = useSignal(0);
  const nodes = shown.run.latestNodes;
  const lists: List[] = ['Targets', 'Sensors'];
  if (nodes.some(LISTS.Offsets)) lists.push('Offsets');
  const list = lists.includes(wantedList.value) ? wantedList.value : 'Sensors';
  const selected = nodes.find(({ key }) => key === selectedKey.value);
  useLayoutEffect(() => {
    if (!selected) return;
    wantedList.value = [list, ...lists].find((name) => LISTS[name](selected)) ?? list;
    wantedPage.value = Math.floor(rowsOf(nodes, wantedList.value).indexOf(selected) / PAGE_ROWS);
  }, [selected?.key]);

  const rows = rowsOf(nodes, list);
  const pages = Math.max(1, Math.ceil(rows.length / PAGE_ROWS));
  const page = Math.min(wantedPage.value, pages - 1);
  const first = page * PAGE_ROWS;
  const pageRows = rows.slice(first, first + PAGE_ROWS);
  const { columns, secondLine } = columnsOf(shown, list, pageRows);
  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (scroller.current) revealSelected(scroller.current);
  }, [selected?.key, list, page]);
  return (
    <section class="listing">
      <div class="heading">
        <h3>
          Result <span class="unit">(m)</span>
        </h3>
        <Switch
          names={lists}
          chosen={list}
          onChoose={(next) => ([wantedList.value, wantedPage.value] = [next, 0])}
        />
      </div>
      <div class="table" ref={scroller}>
        <table aria-label={list}>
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
          {pageRows.map((node) => (
            <tbody key={node.key} class={node === selected ? 'selected' : ''} onClick={() => select(node)}>
              <tr>
                <th scope="row">
                  <button type="button" aria-pressed={node === selected} title={node.id}>
                    <MarkIcon {...lookOf(node)} />
                    <bdi>{node.id}</bdi>
                  </button>
                </th>
                {columns.map((column) => (
                  <td key={column.name} class={column.class}>
                    {column.of(node)}
                  </td>
                ))}
              </tr>
              {secondLine && (
                <tr class="second-line">
                  <td colSpan={columns.length + 1}>{secondLine.of(node)}</td>
                </tr>
              )}
            </tbody>
          ))}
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
