// A sortable table that draws one page at a time, so that its cost does not grow with its rows.
import { Fragment, type ComponentChildren, type VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { formatCount } from '../../format/units.js';
import type { TableColumn } from './columns.js';

interface Order {
  column: number;
  descending: boolean;
}

export interface TableView<Row> {
  columns: TableColumn<Row>[];
  /** The rows of the present page. */
  rows: Row[];
  total: number;
  first: number;
  pageRows: number;
  order?: Order;
  sortBy(column: number): void;
  goTo(first: number): void;
}

export function useTableView<Row>(rows: Row[], columns: TableColumn<Row>[], pageRows: number): TableView<Row> {
  const [order, setOrder] = useState<Order>();
  const [wanted, goTo] = useState(0);
  const sorted = useMemo(() => sortRows(rows, order && columns[order.column], order?.descending), [rows, order]);
  const first = Math.max(0, Math.min(wanted, (Math.ceil(rows.length / pageRows) - 1) * pageRows));
  const sortBy = (column: number): void => {
    setOrder({ column, descending: order?.column === column ? !order.descending : Boolean(columns[column]?.numeric) });
    goTo(0);
  };
  return {
    columns,
    rows: sorted.slice(first, first + pageRows),
    total: rows.length,
    first,
    pageRows,
    order,
    sortBy,
    goTo,
  };
}

function sortRows<Row>(rows: Row[], column: TableColumn<Row> | undefined, descending = false): Row[] {
  const { compare, isMissing = () => false } = column ?? {};
  if (compare === undefined) return rows;
  const sign = descending ? -1 : 1;
  return rows.toSorted(
    (first, second) => Number(isMissing(first)) - Number(isMissing(second)) || sign * compare(first, second),
  );
}

interface Props<Row> {
  label: string;
  view: TableView<Row>;
  /** Keeps the focus with its row while rows move. */
  keyOf?: (row: Row) => string | number;
  /** What to show across the table below a row, if anything. */
  detailOf?: (row: Row) => ComponentChildren;
}

export function DataTable<Row>({ label, view, keyOf, detailOf }: Props<Row>): VNode {
  const { columns, rows } = view;
  return (
    <div class="data-table">
      <div class="scroller">
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map((_, index) => (
                <Heading view={view} index={index} />
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row, index) => {
              const detail = detailOf?.(row);
              return (
                <Fragment key={keyOf?.(row) ?? index}>
                  <tr>
                    {columns.map((column) => (
                      <td class={classOf(column)}>{column.cell(row)}</td>
                    ))}
                  </tr>
                  {detail && (
                    <tr class="detail">
                      <td colSpan={columns.length}>{detail}</td>
                    </tr>
                  )}
                </Fragment>
              );
            })}
          </tbody>
        </table>
      </div>
      {view.total === 0 && <p class="empty">Nothing to show.</p>}
      {view.total > view.pageRows && <Pager label={label} view={view} />}
    </div>
  );
}

function Heading<Row>({ view: { columns, order, sortBy }, index }: { view: TableView<Row>; index: number }): VNode {
  const column = columns[index]!;
  const direction = order?.descending ? 'descending' : 'ascending';
  return (
    <th scope="col" class={classOf(column)} aria-sort={order?.column === index ? direction : undefined}>
      {column.compare ? <button onClick={() => sortBy(index)}>{column.title}</button> : column.title}
    </th>
  );
}

function Pager<Row>({ label, view: { total, first, pageRows, goTo } }: { label: string; view: TableView<Row> }): VNode {
  const last = (Math.ceil(total / pageRows) - 1) * pageRows;
  const targets = {
    First: 0,
    Previous: Math.max(0, first - pageRows),
    Next: Math.min(last, first + pageRows),
    Last: last,
  };
  return (
    <nav class="pager" aria-label={`Pages of ${label}`}>
      <span class="muted">
        {formatCount(first + 1)}–{formatCount(Math.min(total, first + pageRows))} of {formatCount(total)}
      </span>
      {Object.entries(targets).map(([name, target]) => (
        // A disabled button would drop the keyboard's focus.
        <button aria-disabled={target === first} onClick={() => goTo(target)}>
          {name}
        </button>
      ))}
    </nav>
  );
}

function classOf<Row>({ numeric, wide }: TableColumn<Row>): string | undefined {
  return numeric ? 'numeric' : wide ? 'wide' : undefined;
}
