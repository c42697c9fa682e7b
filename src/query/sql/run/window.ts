// Window functions, over rows that are sorted by partition and order. One partition at a time is held in memory.
import { FanfoldError } from '../../../errors.js';
import { MAX_WINDOW_ROWS } from '../../../limits.js';
import type { Cell } from '../../../protocol/result-set.js';
import type { WindowCall, WindowSpec } from '../program.js';
import { prefixSums } from './window-sums.js';

/** A partition's rows, and for each where its peers start and end. */
interface Partition {
  rows: Cell[][];
  peersStart: Uint32Array;
  peersEnd: Uint32Array;
}

/** Gives each row's result. It is called for the rows in order, and the frame never moves back. */
type Evaluator = (row: number, start: number, end: number) => Cell | number;

/** Each row after the results of the calls. */
export function* windowRows(input: Iterable<Cell[]>, window: WindowSpec): Generator<Cell[]> {
  let rows: Cell[][] = [];
  for (const row of input) {
    if (rows.length > 0 && !agree(row, rows[0]!, window.partitionBy)) {
      yield* withResults(rows, window);
      rows = [];
    }
    if (rows.push(row) > MAX_WINDOW_ROWS) {
      throw new FanfoldError('limit', `a window's partition has more than ${MAX_WINDOW_ROWS} rows`, {
        hint: 'Group or filter the rows first, or add PARTITION BY.',
      });
    }
  }
  yield* withResults(rows, window);
}

function agree(a: Cell[], b: Cell[], columns: number[]): boolean {
  return columns.every((column) => a[column] === b[column]);
}

function* withResults(rows: Cell[][], { orderBy, calls }: WindowSpec): Generator<Cell[]> {
  const partition = { rows, peersStart: new Uint32Array(rows.length), peersEnd: new Uint32Array(rows.length) };
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && agree(rows[start]!, rows[end]!, orderBy)) end++;
    partition.peersStart.fill(start, start, end);
    partition.peersEnd.fill(end, start, end);
  }
  const evaluators = calls.map((call) => evaluatorOf(call, partition));
  const within = (row: number): number => Math.max(0, Math.min(rows.length, row));
  for (const [row, cells] of rows.entries()) {
    const results = calls.map(({ frame: { unit, from, to } }, index) => {
      const start = from === null ? 0 : unit === 'range' ? partition.peersStart[row]! : within(row + from);
      const end = to === null ? rows.length : unit === 'range' ? partition.peersEnd[row]! : within(row + to + 1);
      const result = evaluators[index]!(row, start, end);
      return result === null ? null : String(result);
    });
    yield [...results, ...cells];
  }
}

function evaluatorOf({ name, args, double = false }: WindowCall, { rows, peersStart, peersEnd }: Partition): Evaluator {
  const argument = (index: number, row: number): Cell => rows[row]![args[index]!]!;
  const numberAt = (index: number, row: number): number => Math.trunc(Number(argument(index, row) ?? NaN));
  switch (name) {
    case 'row_number':
      return (row) => row + 1;
    case 'rank':
      return (row) => peersStart[row]! + 1;
    case 'dense_rank': {
      let rank = 0;
      return (row) => (rank += Number(peersStart[row] === row));
    }
    case 'percent_rank':
      return (row) => peersStart[row]! / Math.max(1, rows.length - 1);
    case 'cume_dist':
      return (row) => peersEnd[row]! / rows.length;
    case 'ntile':
      return (row) => tileOf(row, rows.length, numberAt(0, row));
    case 'lag':
    case 'lead':
      return (row) => {
        const other = row + (name === 'lag' ? -1 : 1) * numberAt(1, row);
        return Number.isNaN(other) ? null : other in rows ? argument(0, other) : argument(2, row);
      };
    case 'nth_value':
      return (row, start, end) => {
        const other = start + numberAt(1, row) - 1;
        return other >= start && other < end ? argument(0, other) : null;
      };
    case 'last_value':
      return (_, start, end) => (start < end ? argument(0, end - 1) : null);
    case 'best_ranked':
      return bestRanked(
        (row) => argument(0, row),
        (row) => numberAt(1, row),
      );
    default:
      return prefixSums(
        name,
        rows.map((_, row) => argument(0, row)),
        double,
      );
  }
}

/** The first tiles take one row more where the rows do not divide evenly. */
function tileOf(row: number, rows: number, tiles: number): number | null {
  if (!(tiles >= 1)) return null;
  const size = Math.floor(rows / tiles);
  const inLarger = (rows % tiles) * (size + 1);
  return 1 + (row < inLarger ? Math.floor(row / (size + 1)) : (rows % tiles) + Math.floor((row - inLarger) / size));
}

/** A sliding minimum: the queue has the frame's rows that no later one outranks. */
function bestRanked(valueAt: (row: number) => Cell, rankAt: (row: number) => number): Evaluator {
  const queue: number[] = [];
  let [head, next] = [0, 0];
  return (_, start, end) => {
    for (; next < end; next++) {
      while (queue.length > head && rankAt(queue.at(-1)!) > rankAt(next)) queue.pop();
      queue.push(next);
    }
    while (head < queue.length && queue[head]! < start) head++;
    return head < queue.length ? valueAt(queue[head]!) : null;
  };
}
