// Turns merged groups into the rows of a result.
import { FanfoldError } from '../../errors.js';
import { decimalText } from '../../kernel/exact.js';
import type { Cell, ResultSet } from '../../protocol/result-set.js';
import { type Group, readKeys, type Value } from '../execute/cells.js';
import type { Groups } from '../execute/groups.js';
import type { Query } from '../parse/types.js';
import { columnsOf } from '../plan/query.js';
import { forEachInOrder } from './selection.js';

const ROWS_PER_HEAP_CHECK = 65_536;
/** Beyond this share of its heap, Node soon aborts the process. */
const MAX_HEAP_SHARE = 0.8;
/** The most of the heap's limit that lasting objects cannot use. V8 does not tell, and takes less on a small machine. */
const YOUNG_HEAP_BYTES = (Number.parseInt(process.versions.node) > 22 ? 192 : 48) * 2 ** 20;

export interface Presented {
  table: ResultSet;
  /** How many there are, whether or not they are among the rows. */
  groups: number;
}

export function presentGroups(groups: Groups, query: Query, mostRows: number): Presented {
  const { by, measures, top = Infinity } = query;
  const columns = columnsOf(query);
  const rows: Cell[][] = [];
  const addRow = (group: Group): void => {
    const row = new Array<Cell>(columns.length);
    readKeys(group, by.length, row);
    row[by.length] = String(group.count);
    for (let index = 0; index < measures.length; index++) {
      row[by.length + 1 + index] = cellOf(groups.cells.valueOf(group, index));
    }
    if (rows.push(row) % ROWS_PER_HEAP_CHECK === 0) checkHeap(groups.size);
  };
  forEachInOrder(groups, query, Math.min(top, mostRows), addRow);
  if (by.length === 0 && rows.length === 0) addRow(groups.cells.emptyGroup());
  return { table: { columns, rows }, groups: Math.max(groups.size, rows.length) };
}

function cellOf(value: Value): Cell {
  return value === null ? null : typeof value === 'number' ? String(value) : decimalText(value);
}

function checkHeap(groups: number): void {
  const { used_heap_size: used, heap_size_limit: limit } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (used < Math.max(limit - YOUNG_HEAP_BYTES, limit / 2) * MAX_HEAP_SHARE) return;
  throw new FanfoldError('memory', `the result's ${groups} rows do not fit in Node's heap`, {
    hint: 'Keep the first rows with --top, or raise the limit with NODE_OPTIONS=--max-old-space-size=MEGABYTES.',
  });
}
