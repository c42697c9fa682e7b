import { type Cell, type Column, isNumber, type ResultSet } from '../protocol/result-set.js';
import { forEachInSteps, runSteps, type Steps } from '../steps.js';
import type { Row } from './values.js';

const tables = new WeakMap<object, ResultSet>();

/** A result as objects. A decimal is rounded once, to the nearest double. */
export function rowsOf(table: ResultSet): Row[] {
  return runSteps(rowsInSteps(table));
}

export function* rowsInSteps(table: ResultSet): Steps<Row[]> {
  const { columns } = table;
  // Its own properties from the start, so that a column named __proto__ is a column like any other.
  const blank = Object.fromEntries(columns.map(({ name }) => [name, null])) as Row;
  const rows: Row[] = [];
  yield* forEachInSteps(table.rows, (cells) => {
    const row = { ...blank };
    columns.forEach(({ name, type }, index) => {
      const cell = cells[index] ?? null;
      // Only SQL, whose rows have a type of their own, gives booleans.
      (row as Record<string, unknown>)[name] =
        type === 'boolean' && cell !== null ? cell === 'true' : valueOf(cell, type);
    });
    rows.push(row);
  });
  tables.set(rows, table);
  return rows;
}

/** The table, with all its digits, from which `rowsOf` made a value. */
export function tableBehind(value: unknown): ResultSet | undefined {
  return tables.get(value as object);
}

function valueOf(cell: Cell, type: Column['type']): Row[string] {
  if (cell === null || (type !== 'number' && !(type === 'mixed' && isNumber(cell)))) return cell;
  const number = Number(cell);
  return !Number.isSafeInteger(number) && /^-?\d+$/.test(cell) ? BigInt(cell) : number;
}
