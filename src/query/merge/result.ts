// A query's result: a stream of rows, which a caller may gather in memory.
import { FanfoldError } from '../../errors.js';
import { fetchSegments, readSection } from '../../protocol/delta-header.js';
import type { Delta } from '../../protocol/delta.js';
import { SNAPSHOT_ROWS } from '../../protocol/merger.js';
import { type Cell, type Column, isNumber, type ResultSet, type RowStream } from '../../protocol/result-set.js';
import { forEachInSteps, runSteps, type Steps } from '../../steps.js';
import type { Storage } from '../../storage/types.js';
import { ROWS_SECTION } from '../execute/shards.js';
import { columnsOf, type Plan, rowsNeeded } from '../plan/plan.js';
import type { EncodedRows, RunStore, SortedRun } from './runs.js';

const ROWS_PER_HEAP_CHECK = 65_536;
/** Beyond this share of its heap, Node soon aborts the process. */
const MAX_HEAP_SHARE = 0.8;
/** The most of the heap's limit that lasting objects cannot use. V8 does not tell, and takes less on a small machine. */
const YOUNG_HEAP_BYTES = (Number.parseInt(process.versions.node) > 22 ? 192 : 48) * 2 ** 20;

/** The rows can be read once. Reading them to the end, or stopping early, frees their temporary file. */
export interface QueryResult extends RowStream {
  /** About values of merged groups that could not be read as the query wants. */
  notices?: string[];
  /** In place of `rows`, for a later stage to read. */
  encoded?(): Iterable<EncodedRows>;
}

/** A delta's sorted runs, one at a time. */
export async function* runsOf(delta: Delta, storage: Storage): AsyncGenerator<Uint8Array> {
  if (delta.location === undefined) return yield* await readSection(delta, ROWS_SECTION, storage);
  for (const place of delta.sections.find(({ name }) => name === ROWS_SECTION)?.segments ?? []) {
    yield* await fetchSegments(delta.location, [place], storage);
  }
}

function rangeOf(plan: Plan, most = Infinity): Parameters<RunStore['rows']>[1] {
  const { order, offset = 0 } = plan;
  return { ordered: order.length > 0, offset, end: Math.min(rowsNeeded(plan), offset + most) };
}

export function firstRows(plan: Plan, store: RunStore, runs: SortedRun[]): ResultSet {
  return gatherRows({ columns: columnsOf(plan), rows: store.rows(runs, rangeOf(plan, SNAPSHOT_ROWS)) });
}

/** The result owns the store from here on. */
export function streamRows(plan: Plan, store: RunStore, runs: SortedRun[], notices: string[] = []): QueryResult {
  function* closing<Item>(items: Iterable<Item>): Generator<Item> {
    try {
      yield* items;
    } finally {
      store.close();
    }
  }
  return {
    columns: columnsOf(plan),
    rows: closing(store.rows(runs, rangeOf(plan))),
    encoded: () => closing(store.encodedRows(runs, rangeOf(plan))),
    ...(notices.length > 0 && { notices }),
  };
}

export function gatherRows(stream: RowStream): ResultSet {
  return runSteps(gatherRowsInSteps(stream));
}

export function* gatherRowsInSteps(stream: RowStream): Steps<ResultSet> {
  const rows: Cell[][] = [];
  yield* forEachInSteps(stream.rows, (row) => rows.push(row) % ROWS_PER_HEAP_CHECK === 0 && checkHeap(rows.length));
  return { columns: stream.columns.map((column, index) => narrowed(column, index, rows)), rows };
}

/** With every row at hand, a mixed column that holds only numbers can be called a column of numbers. */
function narrowed(column: Column, index: number, rows: Cell[][]): Column {
  const isNumeric = (row: Cell[]): boolean => row[index] === null || isNumber(row[index]!);
  return column.type === 'mixed' && rows.every(isNumeric) ? { ...column, type: 'number' } : column;
}

function checkHeap(rows: number): void {
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (used < Math.max(limit - YOUNG_HEAP_BYTES, limit / 2) * MAX_HEAP_SHARE) return;
  throw new FanfoldError('memory', `the result has more than ${rows} rows, which do not fit in Node's heap`, {
    hint: 'Keep the first rows with top, or raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
  });
}
