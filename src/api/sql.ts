// `sql` as the package exports it. The parser and the rest are loaded on the first call.
import { FanfoldError } from '../errors.js';
import type { ReadOptions } from '../input/options.js';
import { checkArgumentCount, checkInputs } from '../module/options.js';
import { rowsInSteps, rowsOf } from '../module/rows.js';
import { runStepsYielding } from '../steps.js';
import { checkOptions, type CommonOptions, type Report, reportOf, SETTING_NAMES, toJobOptions } from './run.js';

/** An integer that no double holds is a `bigint`. Times, arrays and objects are text. */
export type SqlRow = Record<string, string | number | bigint | boolean | null>;

export interface SqlOptions extends CommonOptions<SqlRow[]> {
  /** The input or inputs that each table's name stands for. */
  tables?: Record<string, string | readonly string[]>;
  read?: ReadOptions;
}

export interface SqlResult extends Report {
  /** The names in the order selected, also where there is no row. */
  columns: string[];
  rows: SqlRow[];
}

/** `fanfold sql` as a function. The rows are all in memory. */
export async function sql(query: string, options: SqlOptions = {}): Promise<SqlResult> {
  checkArgumentCount('sql()', arguments, 2);
  checkOptions('sql', options, ['tables', 'read', 'onProgress', ...SETTING_NAMES]);
  if (typeof query !== 'string') throw new FanfoldError('usage', 'sql takes its query as a string');
  const [{ startJob }, { buildSqlSpec, SQL_JOB }, { gatherRows }] = await Promise.all([
    import('../driver/job.js'),
    import('../query/sql/job.js'),
    import('../query/merge/result.js'),
  ]);
  const bindings = Object.entries(options.tables ?? {}).map(([name, input]) => [
    name,
    checkInputs(`the table ${name}`, input),
  ]);
  const outcome = await startJob(
    buildSqlSpec({ text: query, tables: Object.fromEntries(bindings), read: options.read ?? {} }),
    SQL_JOB,
    toJobOptions(options, ({ snapshot }) => (snapshot?.tables[0] ? rowsOf(snapshot.tables[0].table) : [])),
  );
  const { columns, notices = [] } = outcome.result;
  const rows = await runStepsYielding(rowsInSteps(gatherRows(outcome.result)));
  return { ...reportOf(outcome, notices, options), columns: columns.map(({ name }) => name), rows };
}
