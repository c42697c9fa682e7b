// The task side of a query.
import type { AnySegment, Section } from '../protocol/delta.js';
import type { TaskContext } from '../protocol/task-context.js';
import { scanPartition } from '../task/scan.js';
import { Aggregator } from './execute/aggregator.js';
import { QUERY_SECTION } from './execute/shards.js';
import { reduceShards } from './merge/reduce.js';
import { fieldsOf } from './plan/query.js';
import type { QueryWork, ReduceWork } from './plan/work.js';

export async function handleQueryTask(context: TaskContext): Promise<Section<AnySegment>[]> {
  const work = context.request.work as QueryWork | ReduceWork;
  if (work.kind === 'reduce') return reduceShards(context, work);
  const aggregator = new Aggregator(work.query, context, QUERY_SECTION);
  try {
    await scanPartition(context, work.read, [aggregator], fieldsOf(work.query));
    return [{ name: QUERY_SECTION, segments: aggregator.segments() }];
  } finally {
    aggregator.close();
  }
}
