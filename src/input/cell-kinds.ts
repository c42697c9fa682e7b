// What the cells of a sample hold. The kernel says which are numbers and times.
import { DateForm, NumberForm } from '../../wasm/core/evidence-abi.js';
import { formsOf, readNumber, type ValueForms } from '../kernel/values.js';
import { decodePiece } from './encoding.js';
import type { DecimalSeparator } from './options.js';

/** A `code` is made by a machine and names nothing: an address, a path, a hash, a clock, true or false. */
export type CellKind = 'missing' | 'year' | 'number' | 'date' | 'code' | 'text';

/** Invalid as numbers, but written where one is missing. */
const PLACEHOLDERS = ['n/a', 'nan'];
/** An email address, a URL, a path, a UUID or a hash. */
const CODE = /^[^\s@]+@[^\s@]+\.\w+$|^\w+:\/\/|^\/\w|^[\da-f]{8}[-\da-f]{24,}$/;
const SHORTEST_HASH = 32;
const YEARS = { first: '1900', last: '2100' };
/** No number or time in a table is longer, and neither is a cell that stands for none. */
const LONGEST_VALUE = 80;
const LONGEST_PLACEHOLDER = 4;
const TEXT: ValueForms = { number: NumberForm.Other, date: DateForm.Other };

/** A cell has one character a byte. */
function textOf(cell: string): string {
  for (let at = 0; at < cell.length; at++) if (cell.charCodeAt(at) >= 0x80) return decodePiece(cell, 'utf-8');
  return cell;
}

export function formsOfCell(cell: string): ValueForms {
  const isText = cell.length > LONGEST_VALUE || (!/\d/.test(cell) && cell.trim().length > LONGEST_PLACEHOLDER);
  return isText ? TEXT : formsOf(textOf(cell));
}

/** As canonical text. */
export function numberInCell(cell: string, decimal: DecimalSeparator): string | null {
  const number = readNumber(textOf(cell), decimal);
  return number.status === 'value' ? number.text : null;
}

export function kindOf(cell: string, { number, date } = formsOfCell(cell)): CellKind {
  if (number === NumberForm.Missing) return 'missing';
  const text = cell.trim();
  if (number === NumberForm.Integer && text.length === 4 && text >= YEARS.first && text <= YEARS.last) return 'year';
  if (number !== NumberForm.Other) return 'number';
  if (date !== DateForm.Other) return 'date';
  const lower = text.toLowerCase();
  if (PLACEHOLDERS.includes(lower)) return 'missing';
  if (lower === 'true' || lower === 'false') return 'code';
  if (text.endsWith('%') && formsOfCell(text.slice(0, -1)).number > NumberForm.Missing) return 'number';
  const mayBeCode = lower.includes('@') || lower.includes('/') || lower.length >= SHORTEST_HASH;
  return (mayBeCode && CODE.test(lower)) || (text < ':' && /^[-+(]?\d[ -@]*$/.test(text)) ? 'code' : 'text';
}
