import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { runQuery } from '../../src/query/job.js';
import { toQuery } from '../../src/query/parse/query.js';
import { peekInput } from '../../src/task/peek.js';
import { memoryStorage } from '../support/memory-storage.js';

let connecting;

/** Runs statements in DuckDB, and returns the last one's rows with numbers and times as text. */
export async function duckdb(sql: string) {
  connecting ??= DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' }).then(
    (instance) => instance.connect(),
  );
  return (await (await connecting).runAndReadAll(sql)).getRowsJson();
}

export const FIXTURES = join(import.meta.dirname, 'fixtures');

/** Every record of a file, as a job's callbacks get them. */
export async function recordsOf(bytes: Uint8Array, name = 'a.parquet') {
  const { files, storage } = memoryStorage({ [name]: bytes });
  return (await peekInput(files[0]!, {}, storage, Infinity)).records;
}

/** Writes the result of a query with DuckDB. */
export async function copyTo(path: string, query: string, options = '') {
  mkdirSync(dirname(path), { recursive: true });
  await duckdb(`copy (${query}) to '${path}' ${options && `(${options})`}`);
  return path;
}

/** Runs a query in this process, through the driver. Each row is its cells joined by `|`. */
export async function query(
  inputs: string | string[],
  options: object,
  { read = {}, ...settings }: Record<string, unknown> = {},
) {
  const job = { inputs: [inputs].flat(), read, query: toQuery(options) };
  const outcome = await runQuery(job, { concurrency: 1, ...settings });
  return { ...outcome, rows: outcome.result.rows.map((row) => row.map(String).join('|')) };
}
