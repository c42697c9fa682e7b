// Results as text, piece by piece, reading the rows once and keeping none. JSON is written by hand: a number keeps all its digits only as text, and a
// column may be called `__proto__`.
import type { Metrics } from '../protocol/delta.js';
import type { Cell, Column, RowStream } from '../protocol/result-set.js';
import { literalTest } from './cells.js';
import { csvTable } from './csv.js';
import { textTable, type TableStyle } from './text-table.js';
import { jsonString, jsonText } from './text.js';

export const OUTPUT_FORMATS = ['table', 'json', 'jsonl', 'csv'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** The other members of the JSON object, on either side of `rows`. Undefined ones are left out. */
export interface JsonMembers {
  before?: object;
  after?: object;
}

export function formatTable(
  table: RowStream,
  format: OutputFormat,
  members: JsonMembers = {},
  style?: TableStyle,
): Iterable<string> {
  switch (format) {
    case 'table':
      return textTable(table, style);
    case 'csv':
      return csvTable(table);
    case 'jsonl':
      return jsonLines(table);
    case 'json':
      return jsonObject(table, members, '\n', '  ');
  }
}

/** The JSON form on a single line. */
export function jsonLine(table: RowStream, members: JsonMembers = {}): Iterable<string> {
  return jsonObject(table, members, '', '');
}

export function jsonRows({ columns, rows }: RowStream): string {
  return `[${Array.from(rows, rowWriter(columns)).join(',')}]`;
}

/** The metrics that follow from the data alone, and so are the same however it was split. */
export function recordsOf({ read, malformed, matched, invalid, legacy, repeatedHeaders }: Metrics): object {
  return { read, malformed, matched, invalid, legacy, repeatedHeaders };
}

function* jsonLines({ columns, rows }: RowStream): Generator<string> {
  const write = rowWriter(columns);
  for (const row of rows) yield `${write(row)}\n`;
}

function* jsonObject(
  { columns, rows }: RowStream,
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
  yield `${[`${comma && memberStart}]`, ...written(members.after)].join(',')}${newline}}\n`;
}

function rowWriter(columns: Column[]): (row: Cell[]) => string {
  const members = columns.map((column, index) => ({
    start: `${index === 0 ? '' : ','}${jsonText(column.name)}:`,
    isLiteral: literalTest(column),
  }));
  return (row) => {
    let text = '{';
    members.forEach(({ start, isLiteral }, index) => {
      const cell = row[index] ?? null;
      text += start + (cell === null || isLiteral(cell) ? cell : jsonString(cell));
    });
    return `${text}}`;
  };
}
