// The task side of a query.
import type { AnySegment, Section } from '../protocol/delta.js';
import type { TaskContext } from '../protocol/task-context.js';
import { scanPartition } from '../task/scan.js';
import { PlanReader } from './execute/plan-reader.js';
import { loadLookupTables } from './execute/steps.js';
import { reduceShards } from './merge/reduce.js';
import { fieldsOf } from './plan/plan.js';
import { planOf, type QueryWork, type ReduceWork } from './plan/work.js';

export async function handleQueryTask(context: TaskContext): Promise<Section<AnySegment>[]> {
  const work = context.request.work as QueryWork | ReduceWork;
  if (work.kind === 'reduce') return reduceShards(context, work);
  const plan = planOf(work);
  const reader = new PlanReader(plan, work.read, context);
  try {
    reader.engine.lookupTables = await loadLookupTables(plan, context);
    await scanPartition(context, work.read, [reader], fieldsOf(plan));
    return reader.sections();
  } finally {
    reader.close();
  }
}
