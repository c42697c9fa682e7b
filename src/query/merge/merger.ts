import type { Merger } from '../../protocol/merger.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { runStepsYielding } from '../../steps.js';
import type { Plan } from '../plan/plan.js';
import { GroupMerger, type MergerOptions } from './group-merger.js';
import { ListMerger } from './list-merger.js';
import { gatherRowsInSteps, type QueryResult } from './result.js';

export function planMerger(plan: Plan, options: MergerOptions): Merger<QueryResult> {
  return plan.grouping ? new GroupMerger(plan, options) : new ListMerger(plan, options);
}

/** The same merger, with all of its result's rows in memory. */
export function gathering(merger: Merger<QueryResult>): Merger<ResultSet> {
  return {
    merge: (delta, storage) => merger.merge(delta, storage),
    hasEnough: merger.hasEnough?.bind(merger),
    snapshot: () => merger.snapshot(),
    state: (storage) => merger.state(storage),
    finish: async (storage, stage) => runStepsYielding(gatherRowsInSteps(await merger.finish(storage, stage))),
    close: () => merger.close(),
  };
}
