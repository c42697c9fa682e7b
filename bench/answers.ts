// Answers in one form, whoever gave them, and their comparison.

export type Row = [key: string, count: number, ...measures: number[]];

/** Other engines add doubles, so their last digits drift. No input has more decimals than this, so no true sum does. */
const INPUT_DECIMALS = 2;
/** A mean has no last digit to round to. One temperature off by a tenth among a million moves it by 1e-7. */
const MEAN_TOLERANCE = 1e-9;

/** Reads the output of `--output json`, leaving the order and the digits as they are. */
export function fanfoldAnswer(output: string, columns: string[]): Row[] {
  const { rows } = JSON.parse(output) as { rows: Record<string, unknown>[] };
  return rows.map((row) => columns.map((column) => row[column]) as Row);
}

/** Takes another engine's rows, whose numbers may be text, and puts them in Fanfold's order without their drift. */
export function peerAnswer(rows: unknown[][], columns: string[]): Row[] {
  const clean = (cell: unknown, index: number): unknown => {
    if (index === 0) return cell;
    const value = Number(cell ?? NaN);
    return isMean(columns[index]) ? value : withoutDrift(value);
  };
  return rows
    .map((row) => row.map(clean) as Row)
    .sort((left, right) => right[1] - left[1] || Buffer.compare(Buffer.from(left[0]), Buffer.from(right[0])));
}

/** The answer for the same records several times over: counts and sums grow, and the rest stays. */
export function repeatedAnswer(answer: Row[], columns: string[], times: number): Row[] {
  const grows = columns.map((column) => column === 'count' || column.startsWith('sum('));
  return answer.map(
    (row) => row.map((cell, index) => (grows[index] ? withoutDrift(Number(cell) * times) : cell)) as Row,
  );
}

/** Throws at the first difference. */
export function checkAnswer(actual: Row[], expected: Row[], columns: string[]): void {
  if (expected.length === 0) throw new Error('the expected answer is empty, so agreeing with it would show nothing');
  if (actual.length !== expected.length)
    throw new Error(`${actual.length} rows where ${expected.length} were expected`);
  expected.forEach((row, rowIndex) => {
    columns.forEach((column, index) => {
      const [got, wanted] = [actual[rowIndex]?.[index], row[index]];
      if (agree(got, wanted, column)) return;
      throw new Error(`row ${rowIndex + 1} has ${column} ${String(got)} where ${String(wanted)} was expected`);
    });
  });
}

function agree(got: unknown, wanted: unknown, column: string): boolean {
  if (!isMean(column)) return got !== undefined && got === wanted;
  return typeof got === 'number' && typeof wanted === 'number' && Math.abs(got - wanted) <= MEAN_TOLERANCE;
}

export function isMean(column: string | undefined): boolean {
  return column?.startsWith('mean(') ?? false;
}

export function withoutDrift(value: number): number {
  return Number(value.toFixed(INPUT_DECIMALS));
}

/** Other engines add doubles, so numbers agree to this share of their size. */
const RELATIVE_TOLERANCE = 1e-7;

/** For rows of any shape, in any order. Times are compared to the second. Throws at the first difference. */
export function checkSameRows(actual: unknown[][], expected: unknown[][]): void {
  if (expected.length === 0) throw new Error('the expected answer is empty, so agreeing with it would show nothing');
  if (actual.length !== expected.length)
    throw new Error(`${actual.length} rows where ${expected.length} were expected`);
  const [ours, wanted] = [comparableRows(actual), comparableRows(expected)];
  const isClose = (a: unknown, b: unknown): boolean =>
    a === b || (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= RELATIVE_TOLERANCE * Math.abs(b));
  wanted.forEach((row, index) => {
    if (ours[index]!.length === row.length && row.every((cell, column) => isClose(ours[index]![column], cell))) return;
    throw new Error(`${JSON.stringify(ours[index])} where ${JSON.stringify(row)} was expected`);
  });
}

function comparableRows(rows: unknown[][]): unknown[][] {
  const comparable = (cell: unknown): unknown => {
    if (typeof cell !== 'string') return cell;
    if (/^\d{4}-\d\d-\d\d/.test(cell)) return `${cell.replace('T', ' ')} 00:00:00`.slice(0, 19);
    return cell.trim() !== '' && Number.isFinite(Number(cell)) ? Number(cell) : cell;
  };
  const keyed = rows.map((row) => row.map(comparable)).map((row) => ({ row, key: JSON.stringify(row.slice(0, 2)) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ row }) => row);
}
