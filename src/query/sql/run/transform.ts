// Runs a plan in the driver, over the rows of earlier stages.
import type { ResultSet } from '../../../protocol/result-set.js';
import { Engine } from '../../execute/engine.js';
import type { LookupTables } from '../../execute/steps.js';
import type { MergerOptions } from '../../merge/group-merger.js';
import { firstRows, type QueryResult, streamRows } from '../../merge/result.js';
import { RunStore, type SortedRun } from '../../merge/runs.js';
import { ROW_SLOT } from '../../plan/expression.js';
import { type Plan, rowsNeeded } from '../../plan/plan.js';
import { Status } from '../../../../wasm/core/abi.js';

/** A list leaves the kernel in sorted runs of about this size. Groups have to stay. */
const RUN_BYTES = 32 * 2 ** 20;

export interface Transformed {
  result: QueryResult;
  /** To be called before the result is read. */
  preview(): { table: ResultSet; groups: number };
}

export function transform(
  plan: Plan,
  tables: LookupTables,
  chunks: Iterable<Uint8Array>,
  { seed, read, localFolder }: MergerOptions,
): Transformed {
  const engine = new Engine(plan, { seed, read, size: 'small' });
  const store = new RunStore(localFolder);
  try {
    const runs: SortedRun[] = [];
    let rows = 0;
    const takeRun = (): void => {
      rows += engine.rows.size;
      runs.push(store.add(engine.rows.takeRun()));
    };
    const { kernel, compiler } = engine;
    engine.lookupTables = tables;
    const pipeline = engine.inputPipeline();
    if (!plan.grouping) kernel.call.setBudget(pipeline, RUN_BYTES);
    for (const chunk of chunks) {
      for (let [next, end] = kernel.receive(chunk); next < end;) {
        next = kernel.call.runEncodedRows(pipeline, next, end, compiler.compile(ROW_SLOT)) >>> 0;
        while (kernel.call.resume(pipeline) === Status.Full) takeRun();
      }
      if (!plan.grouping && plan.order.length === 0 && rows + engine.rows.size >= rowsNeeded(plan)) break;
    }
    if (plan.grouping) presentGroups(engine);
    takeRun();
    const groups = Math.max(0, Math.min(rows, rowsNeeded(plan)) - (plan.offset ?? 0));
    return {
      result: streamRows(plan, store, runs, [...engine.notices]),
      preview: () => ({ table: firstRows(plan, store, runs), groups }),
    };
  } catch (error) {
    store.close();
    throw error;
  } finally {
    engine.close();
  }
}

function presentGroups(engine: Engine): void {
  const { groups, kernel, plan } = engine;
  // A DISTINCT aggregate takes its values in only as they are merged.
  for (const table of groups.distinctTables) for (const segment of groups.segments(table)) groups.merge(table, segment);
  if (plan.grouping!.keys.length === 0) kernel.call.onlyGroup(groups.address);
  engine.presentGroups();
}
