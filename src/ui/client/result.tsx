import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { JobView } from '../../driver/types.js';
import { describeRows } from '../../format/progress.js';
import { keyLabel, printable } from '../../format/text.js';
import { groupDigits } from '../../format/units.js';
import type { Snapshot } from '../../protocol/merger.js';
import type { Cell, Column } from '../../protocol/result-set.js';
import { BarChart } from './bar-chart.js';
import { byText, compareNumberTexts, type TableColumn } from './columns.js';
import { DataTable, useTableView } from './data-table.js';
import { LineChart } from './line-chart.js';
import { Clipped, Panel } from './parts.js';

type ResultTable = Snapshot['tables'][number];

const PAGE_ROWS = 10;

export function Result({ result, job }: { result: ResultTable; job: JobView }): VNode {
  const { table } = result;
  const columns = table.columns.map((column, index) => toTableColumn(column, index, table.rows));
  const view = useTableView(table.rows, columns, PAGE_ROWS);
  const measures = [...table.columns.keys()].filter((index) => table.columns[index]?.type === 'number');
  // The first after `count`, since that is what the user asked for.
  const [measure, setMeasure] = useState(measures[1] ?? measures[0] ?? 0);
  const time = table.columns.findIndex(({ type }) => type === 'time');
  const whole = table.rows.length === result.groups && !result.partial;
  const charted = table.rows.length > 0 && measures.length > 0 && measures.length < table.columns.length;
  const sortBy = (column: number): void => {
    view.sortBy(column);
    if (measures.includes(column)) setMeasure(column);
  };
  const picker = charted && measures.length > 1 && (
    <label>
      Chart{' '}
      <select value={measure} onChange={({ currentTarget }) => setMeasure(Number(currentTarget.value))}>
        {measures.map((index) => (
          <option value={index}>{printable(table.columns[index]!.name)}</option>
        ))}
      </select>
    </label>
  );
  const title = job.snapshot?.tables.length === 1 ? 'Result' : `Result: ${printable(result.name)}`;
  return (
    <Panel title={title} note={describeRows(result, job.status)} controls={picker}>
      <div class={charted ? 'side-by-side' : undefined}>
        <DataTable label={title} view={{ ...view, sortBy }} />
        {charted && time >= 0 && <LineChart table={table} whole={whole} time={time} measure={measure} />}
        {charted && time < 0 && <BarChart table={{ ...table, rows: view.rows }} measure={measure} />}
      </div>
    </Panel>
  );
}

function toTableColumn({ name, type, approximate }: Column, index: number, rows: Cell[][]): TableColumn<Cell[]> {
  const text = (row: Cell[]): string => row[index] ?? '';
  const isMissing = (row: Cell[]): boolean => row[index] === null;
  const missing = <em class="muted">null</em>;
  const title = (approximate ? '~' : '') + printable(name);
  if (type !== 'number') {
    const cell = (row: Cell[]): VNode => (isMissing(row) ? missing : <Clipped text={keyLabel(text(row))} />);
    return { title, cell, isMissing, ...byText(text) };
  }
  // Unseen zeros after the shorter fractions line the decimal points up.
  const fraction = (row: Cell[]): number => /\..*/.exec(text(row))?.[0].length ?? 0;
  const zeros = '.'.padEnd(Math.max(0, ...rows.map(fraction)), '0').replace(/^\.$/, '');
  return {
    title,
    numeric: true,
    cell: (row) =>
      isMissing(row) ? (
        missing
      ) : (
        <span class="decimal" data-padding={zeros.slice(fraction(row))}>
          {groupDigits(text(row))}
        </span>
      ),
    isMissing,
    compare: (first, second) => compareNumberTexts(text(first), text(second)),
  };
}
