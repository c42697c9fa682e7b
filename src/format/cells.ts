import { type Column, isNumber } from '../protocol/result-set.js';

export function holdsNumbers({ type }: Column): boolean {
  return type === 'number' || type === 'mixed';
}

/** Tells the column's numbers and booleans, which JSON and CSV take as they are, from its text. */
export function literalTest(column: Column): (cell: string) => boolean {
  if (column.type === 'mixed' || column.double) return isNumber;
  const literal = column.type === 'number' || column.type === 'boolean';
  return () => literal;
}
