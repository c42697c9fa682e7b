// The job that the command line's flags describe.
import { startJob } from '../driver/job.js';
import type { JobOptions, Outcome } from '../driver/types.js';
import type { ReadOptions } from '../input/options.js';
import { checkReadOptions } from '../input/read-options.js';
import type { JobSpec, JobType } from '../protocol/job.js';
import type { ResultSet } from '../protocol/result-set.js';
import { handleQueryTask } from './handler.js';
import { QueryMerger } from './merge/query-merger.js';
import type { Query } from './parse/types.js';
import { checkQuery } from './plan/query.js';
import type { QueryWork } from './plan/work.js';

export interface QueryJob {
  inputs: string[];
  read: ReadOptions;
  query: Query;
  /** The inputs by default. */
  title?: string;
  details?: unknown;
}

export function querySpec({ inputs, read, query, title = inputs.join(' '), details }: QueryJob): JobSpec<QueryWork> {
  checkQuery(query);
  return { title, work: { kind: 'query', read: checkReadOptions(read), query }, sources: [{ inputs }], details };
}

export const QUERY_JOB: JobType<ResultSet> = {
  // A pattern that backtracks without end would keep the driver's thread from ever seeing Ctrl-C.
  profile: (work) =>
    (work as QueryWork).read.pattern === undefined
      ? { recordPath: 'kernel', inlineHandler: handleQueryTask }
      : { recordPath: 'javascript' },
  createMerger: ({ work, seed }) => new QueryMerger((work as QueryWork).query, { seed }),
};

export async function runQuery(job: QueryJob, options?: JobOptions): Promise<Outcome<ResultSet>> {
  return startJob(querySpec(job), QUERY_JOB, options);
}
