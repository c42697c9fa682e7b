// What a query's tasks are asked to do.
import { FanfoldError } from '../../errors.js';
import type { ReadOptions } from '../../input/options.js';
import type { Query } from '../parse/types.js';
import { bindQuery } from './bind-query.js';
import { type Plan, PLAN_VERSION } from './plan.js';

export interface QueryWork {
  kind: 'query';
  read: ReadOptions;
  /** As flags asked it. A named watch goes on only with the same. SQL has only the plan. */
  query?: Query;
  /** A journal from before plans were kept has none. */
  plan?: Plan;
}

/** Merges some hash shards of stored deltas. */
export interface ReduceWork {
  kind: 'reduce';
  read: ReadOptions;
  plan: Plan;
  /** The file in the work folder that lists the stored segments. */
  manifest: string;
  /** From distinct values it makes partial groups, and from groups the rows that the result needs. */
  of: 'distinct' | 'groups';
}

export function planOf({ plan, query, read }: QueryWork): Plan {
  if (plan === undefined) return bindQuery(query!, read);
  if (plan.version === PLAN_VERSION) return plan;
  throw new FanfoldError('setup', `the job's plan has format version ${plan.version}; expected ${PLAN_VERSION}`, {
    hint: 'Use the version of Fanfold that started the job, or a later one.',
  });
}
