import { type Cell, type Column, isNumber, type ResultSet } from '../protocol/result-set.js';
import type { Row } from './values.js';

const tables = new WeakMap<object, ResultSet>();

/** A result as objects. A decimal is rounded once, to the nearest double. */
export function rowsOf(table: ResultSet): Row[] {
  const { columns } = table;
  const rows = table.rows.map((cells) => {
    const members = columns.map(({ name, type }, index) => {
      const cell = cells[index] ?? null;
      return [name, valueOf(cell, type)];
    });
    return Object.fromEntries(members) as Row;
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
