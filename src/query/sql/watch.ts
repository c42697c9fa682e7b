// A query as a watch runs it: one grouping of one table, which batches add to, and then the rest over the totals.
import { FanfoldError } from '../../errors.js';
import { checkReadOptions } from '../../input/read-options.js';
import type { JobSpec, JobType } from '../../protocol/job.js';
import type { Merger, Snapshot } from '../../protocol/merger.js';
import type { ResultSet } from '../../protocol/result-set.js';
import { QUERY_JOB } from '../job.js';
import { GroupMerger, type MergerOptions } from '../merge/group-merger.js';
import { gathering } from '../merge/merger.js';
import type { QueryResult } from '../merge/result.js';
import { pointedError } from '../parse/sql/errors.js';
import { columnsOf } from '../plan/plan.js';
import type { QueryWork } from '../plan/work.js';
import { survey } from './catalog.js';
import { compile, parseQuery, type SqlJob } from './job.js';
import type { PlannedProgram } from './plan/planner.js';
import type { SqlStage, SqlWork } from './program.js';
import { StageResults } from './run/stage-results.js';
import { unseenTable } from './tables.js';

/** `inputs`, if there are any, are what a table's name stands for unless the job binds it. */
export function watchedQuery(job: SqlJob, inputs: string[]): { spec: JobSpec<QueryWork>; type: JobType<ResultSet> } {
  const { text, title = text } = job;
  const read = checkReadOptions(job.read);
  const { stages, tables } = planWatched(job, inputs);
  const [scan, ...rest] = stages as [SqlStage & { kind: 'scan' }, ...SqlStage[]];
  const spec = {
    title,
    work: { kind: 'query' as const, read, plan: scan.plan },
    sources: [{ inputs: tables[0]!.inputs }],
  };
  if (rest.length === 0) return { spec, type: QUERY_JOB };
  const createMerger: JobType<ResultSet>['createMerger'] = ({ seed, localFolder }) =>
    gathering(totalsMerger({ text, stages }, { seed, read, localFolder }));
  return { spec, type: { ...QUERY_JOB, createMerger } };
}

/** It is bound with no file in view, so that a named watch comes to the same plan whenever it is started. */
function planWatched({ text, tables: bound }: SqlJob, inputs: string[]): PlannedProgram {
  const syntax = parseQuery(text);
  const names = survey(syntax).tables.flatMap((table) =>
    table.kind === 'table' && inputs.length > 0 ? table.parts.at(-1)!.text : [],
  );
  const tables = { ...Object.fromEntries(names.map((name) => [name, inputs])), ...bound };
  const [program, later] = [0, Date.now()].map((now) => {
    try {
      return compile({ text, tables }, syntax, now, unseenTable);
    } catch (error) {
      throw pointedError(text, error);
    }
  }) as [PlannedProgram, PlannedProgram];

  const [first] = program.stages;
  const refuse = (reason: string, hint: string): never => {
    throw new FanfoldError('usage', `this query cannot be watched: ${reason}`, { hint });
  };
  if (program.tables.length !== 1 || first?.kind !== 'scan') {
    return refuse(
      'it must read one table once, with no join',
      'Run it with fanfold sql whenever its answer is wanted.',
    );
  }
  if (!first.plan.grouping)
    refuse('it lists records', 'A watch keeps totals: use GROUP BY, or an aggregate such as count(*).');
  if (JSON.stringify(program.stages) !== JSON.stringify(later.stages)) {
    refuse(
      'it uses the current time, which would stay at the start of the watch',
      'Group by a time bucket, and take the latest with ORDER BY and LIMIT.',
    );
  }
  if (inputs.length > 0 && program.tables[0]!.inputs !== inputs)
    refuse('it names an input of its own', 'Leave out the other inputs.');
  return program;
}

function totalsMerger(work: Pick<SqlWork, 'text' | 'stages'>, options: MergerOptions): Merger<QueryResult> {
  const [scan, last] = [work.stages[0], work.stages.at(-1)] as [
    SqlStage & { kind: 'scan' },
    SqlStage & { kind: 'transform' },
  ];
  const groups = new GroupMerger(scan.plan, options);
  let shown: Omit<Snapshot['tables'][number], 'name'> = {
    table: { columns: columnsOf(last.plan), rows: [] },
    groups: 0,
    partial: true,
  };
  return {
    merge: (delta, storage) => groups.merge(delta, storage),
    snapshot: () => ({ tables: [{ name: 'result', ...shown }], accumulators: [] }),
    state: (storage) => groups.state(storage),
    async finish(storage) {
      const results = new StageResults(work, options);
      try {
        results.add(0, await groups.finish(storage));
        const { result, preview } = results.transform(last);
        shown = { ...preview(), partial: false };
        return result;
      } finally {
        results.close();
      }
    },
    close: () => groups.close(),
  };
}
