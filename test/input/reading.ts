// Reads a small file at several partition sizes.
import { expect } from 'vitest';
import type { ReadOptions } from '../../src/input/options.js';
import type { AggregateOptions } from '../../src/query/parse/types.js';
import { runInKernel } from '../support/kernel-run.js';
import { scaled } from '../support/scale.js';

export type Options = AggregateOptions & ReadOptions;
export type Text = string | Uint8Array;

/** Enough rows to put what follows beyond the head that detection reads. */
export const FILLER_ROWS = 12_000;
export const FILLER = 'tea,0\n'.repeat(FILLER_ROWS);

/** Every partition reads the head again, so a file that is longer than that has fewer in the quick suite. */
const sizesFor = ({ length }: Text) => [
  Infinity,
  Math.ceil(length / 3),
  ...(length > 65_536 ? scaled([], [Math.ceil(length / 40)]) : [Math.ceil(length / scaled(10, 40))]),
];

/** The rows, as text, on which every partition size agrees. */
export async function read(content: Text, options: Options, name = 'a.csv') {
  const results = [];
  for (const partitionBytes of sizesFor(content)) {
    const { rows, metrics, notes, checkFields } = await runInKernel({ [name]: content }, options, { partitionBytes });
    checkFields();
    const { malformed, invalid, legacy } = metrics;
    const notices = (notes.notices ?? []).join('\n');
    results.push({ rows: rows.map((row) => row.map(String).join('|')), malformed, invalid, legacy, notices });
  }
  for (const result of results) expect(result).toEqual(results[0]);
  return results[0]!;
}

export async function expectRows(content: Text, options: Options, rows: string[], name?: string) {
  expect(await read(content, options, name)).toMatchObject({ rows, malformed: 0, invalid: 0 });
}

export async function expectRefusal(content: Text, options: Options, pattern: RegExp) {
  for (const partitionBytes of sizesFor(content)) {
    const error = await runInKernel({ 'a.csv': content }, options, { partitionBytes }).catch((thrown) => thrown);
    expect(`${error.kind}: ${error.message} ${error.hint}`).toMatch(new RegExp(`^input: .*${pattern.source}`, 's'));
  }
}
