import { DuckDBInstance } from '@duckdb/node-api';

let connecting;

/** Runs statements in DuckDB, and returns the last one's rows with numbers and times as text. */
export async function duckdb(sql: string) {
  connecting ??= DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' }).then(
    (instance) => instance.connect(),
  );
  return (await (await connecting).runAndReadAll(sql)).getRowsJson();
}
