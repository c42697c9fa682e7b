// The results of a query's stages, in the driver. Scans hand theirs in, and the other stages run when they are needed.
import { FanfoldError } from '../../../errors.js';
import { MAX_JOIN_BYTES, MAX_JOIN_ROWS } from '../../../limits.js';
import { sha256 } from '../../../protocol/broadcast.js';
import type { Cell } from '../../../protocol/result-set.js';
import type { LookupTables } from '../../execute/steps.js';
import type { MergerOptions } from '../../merge/group-merger.js';
import type { QueryResult } from '../../merge/result.js';
import { type EncodedRows, encodeRows, RunStore, type SortedRun } from '../../merge/runs.js';
import { pointedError, SqlError } from '../../parse/sql/errors.js';
import { type Plan, rewritePlan } from '../../plan/plan.js';
import type { SqlStage, SqlWork } from '../program.js';
import { rewriter, slotOf } from '../slots.js';
import { transform, type Transformed } from './transform.js';
import { windowRows } from './window.js';

export class StageResults {
  /** About values that the driver could not read as the query wants. */
  readonly notices = new Set<string>();
  readonly #store: RunStore;
  readonly #results = new Map<number, SortedRun[]>();

  constructor(
    private readonly work: Pick<SqlWork, 'text' | 'stages'>,
    private readonly options: MergerOptions,
  ) {
    this.#store = new RunStore(options.localFolder);
  }

  add(index: number, result: QueryResult): void {
    for (const notice of result.notices ?? []) this.notices.add(notice);
    this.#keep(index, result.encoded!());
  }

  /** A stage's plan as it runs: with its parameters' values, and each look-up table named by its hash. */
  resolve(plan: Plan): { plan: Plan; tables: LookupTables } {
    const withValues = rewriter((value) => {
      const parameter = slotOf(value, 'parameter');
      if (!parameter) return undefined;
      const [row] = this.#rowsOf(parameter.owner);
      const { type, untyped, spelling } = value;
      return { kind: 'literal', type, untyped, spelling, text: row?.[parameter.index] ?? null };
    });
    const tables = new Map<string, Uint8Array>();
    const steps = plan.steps.map((step) => {
      if (step.kind !== 'lookup') return step;
      const bytes = Buffer.concat([...this.#chunksOf(Number(step.table))]);
      const table = sha256(bytes);
      tables.set(table, bytes);
      return { ...step, table };
    });
    return { plan: rewritePlan({ ...plan, steps }, withValues), tables };
  }

  /** The result does not depend on this object afterwards. */
  transform({ inputs, plan: planned }: SqlStage & { kind: 'transform' }): Transformed {
    const { plan, tables } = this.resolve(planned);
    return transform(plan, tables, this.#chunksOfAll(inputs), this.options);
  }

  close(): void {
    this.#store.close();
  }

  *#chunksOfAll(inputs: number[]): Generator<Uint8Array> {
    for (const input of inputs) yield* this.#chunksOf(input);
  }

  *#chunksOf(index: number): Generator<Uint8Array> {
    for (const run of this.#runsOf(index)) yield this.#store.read(run);
  }

  #rowsOf(index: number): Iterable<Cell[]> {
    return this.#store.rows(this.#runsOf(index), { ordered: false, offset: 0, end: Infinity });
  }

  #runsOf(index: number): SortedRun[] {
    const stage = this.work.stages[index]!;
    if (this.#results.has(index)) return this.#results.get(index)!;
    if (stage.kind === 'transform') this.add(index, this.transform(stage).result);
    else if (stage.kind === 'rows') this.#keep(index, encodeRows(stage.rows));
    else if (stage.kind === 'window')
      this.#keep(index, encodeRows(windowRows(this.#rowsOf(stage.input), stage.window)));
    return this.#results.get(index)!;
  }

  #keep(index: number, chunks: Iterable<EncodedRows>): void {
    const { lookup, scalar } = this.work.stages[index]!;
    const runs: SortedRun[] = [];
    let [rows, bytes] = [0, 0];
    for (const chunk of chunks) {
      rows += chunk.rows;
      bytes += chunk.bytes.length;
      if (lookup !== undefined) checkJoinSize(lookup, rows, bytes);
      runs.push(this.#store.add(chunk.bytes));
    }
    if (scalar && rows > 1) {
      const hint = 'Aggregate its rows, add LIMIT 1, or test for any of them with IN.';
      throw pointedError(this.work.text, new SqlError(scalar, 'this subquery gives more than one row', hint));
    }
    this.#results.set(index, runs);
  }
}

export function checkJoinSize(name: string, rows: number, bytes: number): void {
  if (rows <= MAX_JOIN_ROWS && bytes <= MAX_JOIN_BYTES) return;
  const limit =
    rows > MAX_JOIN_ROWS ? `${MAX_JOIN_ROWS} rows` : `${MAX_JOIN_BYTES / 2 ** 20} MiB in the columns that are used`;
  throw new FanfoldError(
    'limit',
    `${name} is too large to be the looked-up side of a join: it has more than ${limit}`,
    {
      hint: 'Filter it, use fewer of its columns, or group it in a subquery first. Of a LEFT JOIN, the right side is looked up.',
    },
  );
}
