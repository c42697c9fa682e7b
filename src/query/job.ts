// The job that the command line's flags describe.
import { startJob } from '../driver/job.js';
import type { JobOptions, Outcome } from '../driver/types.js';
import { checkFieldsInHead } from '../input/head-check.js';
import type { ReadOptions } from '../input/options.js';
import { checkReadOptions } from '../input/read-options.js';
import { surveyParquet } from '../parquet/detect.js';
import type { JobSpec, JobType, SpecBuilder } from '../protocol/job.js';
import { wholeTableIn } from '../protocol/merger.js';
import type { ResultSet } from '../protocol/result-set.js';
import type { PipeHead } from '../storage/types.js';
import { handleQueryTask } from './handler.js';
import { PrunedListing, slicesFor } from './inputs.js';
import { gathering, planMerger } from './merge/merger.js';
import type { QueryResult } from './merge/result.js';
import type { Query } from './parse/types.js';
import { fieldsOf } from './plan/plan.js';
import { bindQuery } from './plan/bind-query.js';
import { planOf, type QueryWork } from './plan/work.js';

export interface QueryJob {
  inputs: string[];
  read: ReadOptions;
  query: Query;
  /** The inputs by default. */
  title?: string;
  details?: unknown;
}

/** Bound with no file in view, so every field is untyped. */
export function querySpec({ inputs, read, query, title = inputs.join(' '), details }: QueryJob): JobSpec<QueryWork> {
  const plan = bindQuery(query, checkReadOptions(read));
  return { title, work: { kind: 'query', read: checkReadOptions(read), query, plan }, sources: [{ inputs }], details };
}

/** Lists only what the filter may want, and binds the query again once the types of Parquet's columns are known. */
export function buildQuerySpec(job: QueryJob): SpecBuilder {
  const spec = querySpec(job);
  const { read } = spec.work;
  const untyped = planOf(spec.work);
  return async (listing, storage, warn) => {
    const checkHead = (head: PipeHead): Promise<boolean> =>
      checkFieldsInHead(head, { read, fields: fieldsOf(untyped) }, warn);
    const files = await new PrunedListing(untyped, read).list(job.inputs, { ...listing, checkHead }, storage);
    const survey = await surveyParquet(files, read, storage);
    const plan = survey ? bindQuery(job.query, { ...read, typeOf: (name) => survey.typeOf(name) }) : untyped;
    return { ...spec, work: { ...spec.work, plan }, slices: [slicesFor(plan, read, files, survey, listing.skipped)] };
  };
}

/** Its result's rows are read one at a time, so there may be any number of them. */
export const STREAMED_QUERY_JOB: JobType<QueryResult> = {
  profile(work) {
    const { read } = work as QueryWork;
    // A pattern that backtracks much on every line would keep the driver's thread from seeing Ctrl-C.
    return { recordPath: 'kernel', inlineHandler: read.pattern === undefined ? handleQueryTask : undefined };
  },
  resultIn: wholeTableIn,
  createMerger: ({ work, seed, localFolder }) =>
    planMerger(planOf(work as QueryWork), { seed, localFolder, read: (work as QueryWork).read }),
};

/** Its result's rows are all in memory. */
export const QUERY_JOB: JobType<ResultSet> = {
  profile: STREAMED_QUERY_JOB.profile,
  resultIn: wholeTableIn,
  createMerger: async (job) => gathering(await STREAMED_QUERY_JOB.createMerger(job)),
};

export async function runQuery(job: QueryJob, options?: JobOptions): Promise<Outcome<ResultSet>> {
  return startJob(buildQuerySpec(job), QUERY_JOB, options);
}
