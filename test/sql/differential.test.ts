// Generated queries over generated tables, at random splits, against DuckDB.
// To look at one seed: SEED=123 npx vitest run test/sql/differential
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import type { Cell, Column } from '../../src/protocol/result-set.js';
import { seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';
import { QueryGenerator } from './random-queries.js';
import { randomTables } from './random-tables.js';
import { database } from './support.js';

const [FIRST_SEED, LAST_SEED] = process.env.SEED?.split('-').map(Number) ?? [0, scaled(7, 149)];
const SEEDS = Array.from({ length: (LAST_SEED ?? FIRST_SEED!) - FIRST_SEED! + 1 }, (_, index) => FIRST_SEED! + index);
const QUERIES_PER_SEED = 12;

/** A number may come back as the text that it was read from. Doubles agree to twelve digits, and all else exactly. */
function comparable(cell: Cell, { double }: Column): Cell {
  if (cell === null) return null;
  if (double) return (Number(cell) + 0).toPrecision(12);
  if (/^\d{4}-\d\d-\d\d[T ]/.test(cell)) return cell.replace('T', ' ').replace('Z', '');
  return /^-?\d*\.\d+$/.test(cell)
    ? cell
        .replace(/\.?0*$/, '')
        .replace(/^(-?)(?=\.|$)/, '$10')
        .replace(/^-0$/, '0')
    : cell;
}

test.each(SEEDS)('seed %i agrees with DuckDB', async (seed) => {
  const random = seeded(seed);
  const tables = randomTables(random);
  const { run } = database(Object.fromEntries(tables.map(({ file, content }) => [file, content])));
  const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const duckdb = await instance.connect();
  for (const { definition } of tables) await duckdb.run(definition);

  let compared = 0;
  for (let count = 0; count < QUERIES_PER_SEED; count++) {
    const query = new QueryGenerator(random).query();
    const partitionSize = random.pick([undefined, random.between(500, 4000)]);
    // DuckDB's decimals overflow at 38 digits, and it refuses some correlated subqueries.
    const reference = await duckdb.runAndReadAll(query).catch(() => undefined);
    if (!reference) continue;
    const { columns, rows, metrics } = await run(query, { partitionSize, read: { decimal: '.' } }).catch((cause) =>
      Promise.reject(new Error(query, { cause })),
    );
    const normal = (row: unknown[]) =>
      row.map((cell, index) => comparable(cell === null ? null : String(cell), columns[index]!));
    expect(rows.map(normal), query).toEqual(reference.getRows().map(normal));
    expect(metrics.invalid, query).toBe(0);
    compared++;
  }
  duckdb.closeSync();
  instance.closeSync();
  expect(compared).toBeGreaterThan(QUERIES_PER_SEED / 2);
});
