// The job that the command line's flags describe.
import { startJob } from '../driver/job.js';
import type { JobOptions, Outcome } from '../driver/types.js';
import { checkFieldsInHead } from '../input/head-check.js';
import type { ReadOptions } from '../input/options.js';
import { checkReadOptions } from '../input/read-options.js';
import type { JobSpec, JobType, WorkProfile } from '../protocol/job.js';
import { wholeTableIn } from '../protocol/merger.js';
import type { ResultSet } from '../protocol/result-set.js';
import { handleQueryTask } from './handler.js';
import { QueryMerger } from './merge/query-merger.js';
import type { Query } from './parse/types.js';
import { checkQuery, fieldsOf } from './plan/query.js';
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
  profile(work) {
    const { read, query } = work as QueryWork;
    const checkHead: WorkProfile['checkHead'] = (head, warn) =>
      checkFieldsInHead(head, { read, fields: fieldsOf(query) }, warn);
    // A pattern that backtracks without end would keep the driver's thread from ever seeing Ctrl-C.
    return read.pattern === undefined
      ? { recordPath: 'kernel', inlineHandler: handleQueryTask, checkHead }
      : { recordPath: 'javascript', checkHead };
  },
  resultIn: wholeTableIn,
  createMerger: ({ work, seed }) => new QueryMerger((work as QueryWork).query, { seed }),
};

export async function runQuery(job: QueryJob, options?: JobOptions): Promise<Outcome<ResultSet>> {
  return startJob(querySpec(job), QUERY_JOB, options);
}
