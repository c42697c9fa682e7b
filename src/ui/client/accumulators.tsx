import type { VNode } from 'preact';
import type { JobView } from '../../driver/types.js';
import { printable } from '../../format/text.js';
import { groupDigits } from '../../format/units.js';
import type { Snapshot } from '../../protocol/merger.js';
import { byText, type TableColumn } from './columns.js';
import { DataTable, useTableView } from './data-table.js';
import { Panel } from './parts.js';

type Accumulator = Snapshot['accumulators'][number];

const PAGE_ROWS = 50;

const COLUMNS: TableColumn<Accumulator>[] = [
  { title: 'Name', cell: ({ name }) => <strong>{printable(name)}</strong>, ...byText(({ name }) => name) },
  { title: 'Kind', cell: ({ kind }) => <span class="muted">{printable(kind)}</span>, ...byText(({ kind }) => kind) },
  { title: 'Value', wide: true, cell: ({ value }) => <span class="wrapped">{groupDigits(printable(value))}</span> },
];

export function Accumulators({ job: { snapshot, status } }: { job: JobView }): VNode | null {
  const view = useTableView(snapshot?.accumulators ?? [], COLUMNS, PAGE_ROWS);
  if (view.total === 0) return null;
  return (
    <Panel title="Accumulators" note={status === 'done' ? 'committed work only' : 'committed work so far'}>
      <DataTable label="Accumulators" view={view} keyOf={({ name }) => name} />
    </Panel>
  );
}
