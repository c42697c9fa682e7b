// Runs one job through the kernel and through the reference, and throws where they differ.
import assert from 'node:assert/strict';
import { FanfoldError } from '../../src/errors.js';
import { resolveField } from '../../src/input/fields.js';
import { openInput } from '../../src/input/open.js';
import type { ReadOptions } from '../../src/input/options.js';
import type { AggregateOptions, Query } from '../../src/query/parse/types.js';
import { toQuery } from '../../src/query/parse/query.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import { fieldsOf } from '../../src/query/plan/plan.js';
import { BUCKET_MANTISSA_BITS } from '../../wasm/core/abi.js';
import { runInKernel, type Split } from '../support/kernel-run.js';
import { memoryStorage } from '../support/memory-storage.js';
import type { Random } from '../support/random.js';
import { aggregate, Ambiguity, type Cell } from './query.js';
import { scan } from './scanners.js';

export interface Job {
  bytes: Uint8Array;
  read: ReadOptions;
  options: AggregateOptions;
}

const NAME = 'input';
const MOST_PARTITIONS = 40;
/** Far beyond the sketch's standard error, with room for a collision or two among few values. */
const DISTINCT_TOLERANCE = { share: 0.05, count: 2 };

export function randomSplit(random: Random, bytes: number): Split {
  const partitions = random.pick([1, 2, 3, random.between(4, MOST_PARTITIONS)]);
  const smallest = Math.ceil(bytes / 300) + 1;
  return {
    partitionBytes: Math.ceil((bytes + 1) / partitions),
    bufferSize: random.pick([undefined, smallest, smallest + random.below(200), smallest + random.below(100_000)]),
    readSize: random.pick([undefined, smallest + random.below(5000)]),
    random,
  };
}

const refusedAs = (error: unknown) => {
  if (error instanceof Ambiguity || (error instanceof FanfoldError && error.kind === 'input')) return undefined;
  throw error;
};

/** Undefined for a job that must be refused. `damaged`: only that something is malformed is certain. */
async function expectation({ bytes, read, options }: Job) {
  const { storage, files } = memoryStorage({ [NAME]: bytes });
  const query = toQuery(options);
  const input = await openInput(files[0]!, { ...read, wanted: fieldsOf(bindQuery(query, read)) }, storage);
  input.close();
  const { dialect } = input;
  if (!dialect) return { ...aggregate([], query, undefined!, read), wellFormed: 0, malformed: 0, damaged: false };
  // The reference reads stored bytes, so it has nothing to say of text that is rewritten on its way.
  const isRewritten =
    !['utf-8', 'windows-1252'].includes(dialect.encoding) || dialect.decisions.some(({ topic }) => topic === 'escape');
  const {
    records,
    malformed,
    fatal,
    damaged = false,
  } = isRewritten ? { records: [], malformed: 0, fatal: false, damaged: true } : scan(bytes, dialect);
  const hasNoReadableRecord = records.length === 0 && malformed > 0 && !damaged;
  if (fatal || hasNoReadableRecord) return undefined;
  const isTable = dialect.format === 'csv' || dialect.format === 'tsv';
  const named = records.map(
    (fields) => (name: string) => fields(isTable ? dialect.fields[resolveField(dialect, name, NAME)]! : name),
  );
  return { ...aggregate(named, query, dialect, read), wellFormed: records.length, malformed, damaged };
}

/** Puts the exact value in place of an estimate that is close enough to it. */
function withoutEstimates(rows: Cell[][], exact: Cell[][], { by, measures }: Query): Cell[][] {
  return rows.map((row, index) =>
    row.map((cell, column) => {
      const kind = measures[column - by.length - 1]?.kind;
      const wanted = exact[index]?.[column];
      if ((kind !== 'percentile' && kind !== 'approx_distinct') || !cell || !wanted) return cell;
      const size = Math.abs(Number(wanted));
      const allowed =
        kind === 'percentile'
          ? size / 2 ** BUCKET_MANTISSA_BITS
          : size * DISTINCT_TOLERANCE.share + DISTINCT_TOLERANCE.count;
      const isBeyondDoubles = !Number.isFinite(size) || size < 1e-300;
      return isBeyondDoubles || Math.abs(Number(cell) - Number(wanted)) <= allowed ? wanted : cell;
    }),
  );
}

/** Every split must give the very same result, and that must be the reference's. Returns the well-formed records. */
export async function checkAgreement(job: Job, splits: Split[]): Promise<number | undefined> {
  const outcomes = [];
  for (const split of splits) {
    let refusal: unknown;
    const result = await runInKernel({ [NAME]: job.bytes }, { ...job.read, ...job.options }, split).catch((error) =>
      refusedAs((refusal = error)),
    );
    outcomes.push({
      refusal,
      result: result && { rows: result.rows, metrics: { ...result.metrics, milliseconds: 0, legacy: 0 } },
    });
  }
  const { result, refusal } = outcomes[0]!;
  for (const other of outcomes)
    assert.deepEqual(
      other.result,
      result,
      (other.refusal ?? refusal) ? new Error(`only some splits are refused: ${other.refusal ?? refusal}`) : undefined,
    );

  // A field is looked for when the file is opened, which the reference does only when a record needs it.
  if (/unknown field|more than one field/.test(String(refusal))) return undefined;
  const expected = await expectation(job).catch(refusedAs);
  if (expected?.damaged) return undefined;
  if (!expected || !result) {
    assert.equal(expected, result, `only one of the kernel and the reference refuses: ${refusal}`);
    return undefined;
  }
  const { read, malformed, matched, invalid, bytes } = result.metrics;
  const rows = withoutEstimates(result.rows, expected.rows, toQuery(job.options));
  assert.deepEqual({ rows, matched, invalid, wellFormed: read - malformed, malformed, damaged: false }, expected);
  assert.equal(bytes, job.bytes.length);
  return expected.wellFormed;
}
