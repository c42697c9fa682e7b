import { join } from 'node:path';
import { startJob } from '../../src/driver/job.js';
import type { JobOptions } from '../../src/driver/types.js';
import type { ReadOptions } from '../../src/input/options.js';
import { gatherRows } from '../../src/query/merge/result.js';
import { buildSqlSpec, SQL_JOB } from '../../src/query/sql/job.js';
import { folderWith } from '../support/files.js';

type Options = JobOptions & { read?: ReadOptions };

/** Runs a query on this thread, and gives its cells with all their digits. */
export async function runSql(
  text: string,
  tables: Record<string, string[]> = {},
  { read = {}, ...options }: Options = {},
) {
  const outcome = await startJob(buildSqlSpec({ text, tables, read }), SQL_JOB, { concurrency: 1, ...options });
  return {
    ...outcome,
    ...gatherRows(outcome.result),
    notices: [...(outcome.notes.notices ?? []), ...(outcome.result.notices ?? [])],
  };
}

/** Writes the files for the current test. Each is a table, named as it is up to its first dot or slash. */
export function database(files: Record<string, string | Uint8Array>) {
  const folder = folderWith(files);
  const tables = Object.fromEntries(
    Object.keys(files).map((path) => [path.split(/[./]/)[0], [join(folder, path.split('/')[0]!)]]),
  );
  const run = (text: string, options?: Options) => runSql(text, tables, options);
  const lines = async (text: string, options?: Options) =>
    (await run(text, options)).rows.map((row) => row.map(String).join('|'));
  return { folder, tables, run, lines };
}
