// Seeded tables with nulls, extremes and Unicode: as files for Fanfold, and as typed tables for DuckDB.
import { many } from '../reference/values-generator.js';
import type { Random } from '../support/random.js';

export const TEXTS = [
  'tea',
  'Tea',
  'café',
  'straße',
  '日本語',
  '🙂',
  'a,b',
  'say "hi"',
  "it's",
  'two\nlines',
  'NA',
  '-',
  '',
  'a%',
  'x'.repeat(70),
];
const EXTREMES = [
  '9223372036854775807',
  '-9223372036854775808',
  '9223372036854775808',
  '9007199254740993',
  '99999999999999999999',
];

type Value = string | string[] | null;
interface ColumnMaker {
  type: string;
  make(random: Random, row: number): Value;
}

const id: ColumnMaker = { type: 'bigint', make: (_, row) => String(row) };
const text: ColumnMaker = { type: 'varchar', make: (random) => random.pick(TEXTS) };
const small: ColumnMaker = { type: 'bigint', make: (random) => String(random.between(-2, 11)) };
const money: ColumnMaker = { type: 'decimal(9,2)', make: (random) => (random.between(-3000, 9000) / 100).toFixed(2) };
const wide: ColumnMaker = {
  type: 'decimal(21,0)',
  make: (random) => (random.chance(0.2) ? random.pick(EXTREMES) : String(random.between(-999, 99999))),
};
const time: ColumnMaker = {
  type: 'timestamp',
  make: (random) => new Date(Date.UTC(2024, 1, 26, 0, 0, random.below(6 * 86400))).toISOString().replace('.000', ''),
};
const tags: ColumnMaker = { type: 'varchar[]', make: (random) => many(random.below(4), () => random.pick(TEXTS)) };

export const SCHEMAS: Record<string, Record<string, ColumnMaker>> = {
  t: { id, k: text, s: text, g: small, d: money, n: wide, ts: time },
  u: { uid: id, uk: text, ug: small, ud: money },
  j: { jid: id, jg: small, tags },
};

export const quoted = (value: string) => `'${value.replaceAll("'", "''")}'`;

export function randomTables(random: Random) {
  return Object.entries(SCHEMAS).map(([name, schema]) => {
    const columns = Object.entries(schema);
    const nullChance = random.pick([0, 0.1, 0.5]);
    // The first row has every key, so that no field is unknown.
    const rows = Array.from({ length: random.pick([1, 7, 40, 150]) }, (_, row) =>
      columns.map(([, column]) =>
        column !== id && row > 0 && random.chance(nullChance) ? null : column.make(random, row),
      ),
    );
    const isJson = 'tags' in schema || random.chance(0.4);
    const content = isJson
      ? rows.map((row) => jsonLine(columns, row, random)).join('')
      : csvOf(Object.keys(schema), rows);
    const literal = (value: Value): string =>
      value === null ? 'null' : Array.isArray(value) ? `[${value.map(quoted)}]` : quoted(value);
    const definition = `create or replace table ${name} (${columns.map(([column, { type }]) => `${column} ${type}`)});
      insert into ${name} values ${rows.map((row) => `(${row.map(literal)})`)}`;
    return { name, file: `${name}.${isJson ? 'jsonl' : 'csv'}`, content, definition };
  });
}

function jsonLine(columns: [string, ColumnMaker][], row: Value[], random: Random): string {
  const members = columns.flatMap(([name, { type }], index) => {
    const value = row[index];
    if (value === null && random.chance(0.5)) return [];
    return `"${name}":${/^(bigint|decimal)/.test(type) ? value : JSON.stringify(value)}`;
  });
  return `{${members}}\n`;
}

function csvOf(names: string[], rows: Value[][]): string {
  const cell = (value: Value) =>
    value === null ? '' : /^$|[",\n]/.test(value as string) ? `"${(value as string).replaceAll('"', '""')}"` : value;
  return [names, ...rows].map((row) => `${row.map(cell)}\n`).join('');
}
