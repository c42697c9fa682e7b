// Results as text, piece by piece. JSON is written by hand: a number keeps all its digits only as text, and a
// column may be called `__proto__`.
import type { Metrics } from '../protocol/delta.js';
import type { Cell, Column, ResultSet } from '../protocol/result-set.js';
import { csvTable } from './csv.js';
import { textTable } from './text-table.js';
import { jsonText } from './text.js';

export const OUTPUT_FORMATS = ['table', 'json', 'jsonl', 'csv'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The other members of the JSON object, on either side of `rows`. Undefined ones are left out. */
export interface JsonMembers {
  before?: object;
  after?: object;
}

export function formatTable(table: ResultSet, format: OutputFormat, members: JsonMembers = {}): Iterable<string> {
  switch (format) {
    case 'table':
      return textTable(table);
    case 'csv':
      return csvTable(table);
    case 'jsonl':
      return jsonLines(table);
    case 'json':
      return jsonObject(table, members, '\n', '  ');
  }
}

/** The JSON form on a single line. */
export function jsonLine(table: ResultSet, members: JsonMembers = {}): Iterable<string> {
  return jsonObject(table, members, '', '');
}

export function jsonRows({ columns, rows }: ResultSet): string {
  return `[${rows.map(rowWriter(columns)).join(',')}]`;
}

/** The metrics that follow from the data alone, and so are the same however it was split. */
export function recordsOf({ read, malformed, matched, invalid, legacy, repeatedHeaders }: Metrics): object {
  return { read, malformed, matched, invalid, legacy, repeatedHeaders };
}

function* jsonLines({ columns, rows }: ResultSet): Generator<string> {
  const write = rowWriter(columns);
  for (const row of rows) yield `${write(row)}\n`;
}

function* jsonObject(
  { columns, rows }: ResultSet,
  members: JsonMembers,
  newline: string,
  indent: string,
): Generator<string> {
  const write = rowWriter(columns);
  const memberStart = newline + indent;
  const colon = indent === '' ? ':' : ': ';
  const written = (object: object = {}): string[] =>
    Object.entries(object)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => memberStart + jsonText(name) + colon + jsonText(value));

  yield `{${[...written(members.before), `${memberStart}"rows"${colon}[`].join(',')}`;
  let comma = '';
  for (const row of rows) {
    yield comma + memberStart + indent + write(row);
    comma = ',';
  }
  yield `${[`${rows.length > 0 ? memberStart : ''}]`, ...written(members.after)].join(',')}${newline}}\n`;
}

function rowWriter(columns: Column[]): (row: Cell[]) => string {
  const members = columns.map(({ name, type }, index) => ({
    start: `${index === 0 ? '' : ','}${jsonText(name)}:`,
    numeric: type === 'number',
  }));
  return (row) => {
    let text = '{';
    members.forEach(({ start, numeric }, index) => {
      const cell = row[index] ?? null;
      text += start + (numeric ? cell : jsonText(cell));
    });
    return `${text}}`;
  };
}
