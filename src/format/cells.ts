import type { Column } from '../protocol/result-set.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** False for text in a `mixed` column, and for a double that is not finite. */
export function isNumber(cell: string): boolean {
  return JSON_NUMBER.test(cell);
}

export function holdsNumbers({ type }: Column): boolean {
  return type === 'number' || type === 'mixed';
}

/** Tells the column's numbers and booleans, which JSON and CSV take as they are, from its text. */
export function literalTest(column: Column): (cell: string) => boolean {
  if (column.type === 'mixed' || column.double) return isNumber;
  const literal = column.type === 'number' || column.type === 'boolean';
  return () => literal;
}
