// The job that runs a SQL query.
import type { ReadOptions } from '../../input/options.js';
import { checkReadOptions } from '../../input/read-options.js';
import { surveyParquet } from '../../parquet/detect.js';
import type { JobType, SpecBuilder } from '../../protocol/job.js';
import { wholeTableIn } from '../../protocol/merger.js';
import type { Slice } from '../../protocol/task.js';
import { PATH_FIELD } from '../../storage/listing/path-fields.js';
import { addSkipped } from '../../storage/listing/skipped.js';
import { PrunedListing, slicesFor } from '../inputs.js';
import { STREAMED_QUERY_JOB } from '../job.js';
import type { QueryResult } from '../merge/result.js';
import { pointedError, SqlError } from '../parse/sql/errors.js';
import { parseSql } from '../parse/sql/parser.js';
import type { QuerySyntax } from '../parse/sql/syntax.js';
import type { Plan } from '../plan/plan.js';
import { bindProgram } from './bind/query.js';
import { UnknownColumn } from './bind/scope.js';
import { inputsOf, survey, type TableBindings, unknownTable } from './catalog.js';
import { type PlannedProgram, planProgram } from './plan/planner.js';
import { PROGRAM_VERSION, type SqlWork } from './program.js';
import { SqlMerger } from './run/merger.js';
import { describeTable, listTable, type SqlTable, type TableContext, tableKey, unseenTable } from './tables.js';

export interface SqlJob {
  text: string;
  tables: TableBindings;
  read: ReadOptions;
  /** The query by default. */
  title?: string;
  details?: unknown;
}

export const SQL_JOB: JobType<QueryResult> = {
  profile: STREAMED_QUERY_JOB.profile,
  resultIn: wholeTableIn,
  createMerger: (job) => new SqlMerger(job),
};

export function parseQuery(text: string): QuerySyntax {
  try {
    return parseSql(text);
  } catch (error) {
    throw pointedError(text, error);
  }
}

/** The inputs that a query reads. */
export function inputsIn({ text, tables }: Pick<SqlJob, 'text' | 'tables'>): string[] {
  return survey(parseQuery(text)).tables.flatMap((table) => inputsOf(table, tables) ?? []);
}

/** `tableOf` is asked only for inputs that `survey` finds. Throws a `SqlError`. */
export function compile(
  { text, tables }: Pick<SqlJob, 'text' | 'tables'>,
  syntax: QuerySyntax,
  now: number,
  tableOf: (inputs: string[]) => SqlTable,
): PlannedProgram {
  return planProgram(
    bindProgram(syntax, {
      text,
      now,
      tableOf(table, otherNames) {
        const inputs = inputsOf(table, tables);
        if (inputs) return tableOf(inputs);
        throw unknownTable(table, [...Object.keys(tables), ...otherNames]);
      },
    }),
  );
}

/** Parses at once. The tables are looked at, and the query is bound, when the job starts. */
export function buildSqlSpec(job: SqlJob): SpecBuilder {
  const { text, title = text.replace(/\s+/g, ' ').trim(), details } = job;
  const read = checkReadOptions(job.read);
  const syntax = parseQuery(text);
  return async (listing, storage) => {
    const context = { read, listing, storage, needsColumns: survey(syntax).hasStar };
    const { stages, tables } = await compileOverFiles(job, syntax, context);
    const scans = stages.filter((stage) => stage.kind === 'scan');
    const slices: Slice[][] = [];
    for (const { plan, source } of scans) slices.push(await slicesOf(plan, tables[source]!, context));
    const work: SqlWork = { kind: 'sql', version: PROGRAM_VERSION, text, read, stages };
    return { title, work, sources: tables.map(({ inputs }) => ({ inputs })), slices, staged: true, details };
  };
}

async function compileOverFiles(job: SqlJob, syntax: QuerySyntax, context: TableContext): Promise<PlannedProgram> {
  const now = Date.now();
  const tables = new Map<string, SqlTable>();
  let draft: Map<string, Plan[]> | undefined;
  for (const inputs of survey(syntax).tables.map((table) => inputsOf(table, job.tables))) {
    if (!inputs || tables.has(tableKey(inputs))) continue;
    const scans = namesOneFile(inputs) ? [] : ((draft ??= draftScans(job, syntax, now)).get(tableKey(inputs)) ?? []);
    const files = await listTable(inputs, context, scans.length === 1 ? scans[0] : undefined);
    tables.set(tableKey(inputs), await describeTable(files, context));
  }
  for (const wanted: string[] = []; ;) {
    try {
      return compile(job, syntax, now, (inputs) => tables.get(tableKey(inputs))!);
    } catch (error) {
      // Detection finds an unusual header, such as one below a title, once it knows a name to look for.
      const [table] =
        error instanceof UnknownColumn && error.tables.length === 1 && !wanted.includes(error.field)
          ? error.tables
          : [];
      if (!table) throw pointedError(job.text, error);
      wanted.push((error as UnknownColumn).field);
      tables.set(tableKey(table.inputs), await describeTable(table, context, wanted));
    }
  }
}

/** Each table's scans, if the query can be planned with no table's fields known. Their filters say what to list. */
function draftScans(job: SqlJob, syntax: QuerySyntax, now: number): Map<string, Plan[]> {
  const scans = new Map<string, Plan[]>();
  try {
    const { stages, tables } = compile(job, syntax, now, (inputs) => ({
      ...unseenTable(inputs),
      columns: [PATH_FIELD],
    }));
    for (const { plan, source } of stages.filter((stage) => stage.kind === 'scan')) {
      const key = tableKey(tables[source]!.inputs);
      scans.set(key, [...(scans.get(key) ?? []), plan]);
    }
  } catch (error) {
    // What is wrong with the query itself is met again, once its tables are known.
    if (!(error instanceof SqlError)) throw error;
  }
  return scans;
}

function namesOneFile([first, ...others]: string[]): boolean {
  return others.length === 0 && /^[^*?[{]*\.[a-z]+$/i.test(first!);
}

/** Lists the table again, unless the first listing was whole and went by the same filter. */
async function slicesOf(plan: Plan, table: SqlTable, { read, listing, storage }: TableContext): Promise<Slice[]> {
  const pruning = new PrunedListing(plan, read);
  if (table.isFinal || table.pruned?.fields.join() === pruning.fields.join()) {
    if (table.pruned && listing.skipped) addSkipped(listing.skipped, table.pruned.skipped);
    return slicesFor(plan, read, table.files, table.parquet, listing.skipped);
  }
  const files = await pruning.list(table.inputs, listing, storage);
  return slicesFor(plan, read, files, await surveyParquet(files, read, storage), listing.skipped);
}
