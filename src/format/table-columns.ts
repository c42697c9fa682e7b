// How one column of the table for people is written: its heading, its width and each of its cells.
import { type Cell, type Column, isNumber } from '../protocol/result-set.js';
import { holdsNumbers } from './cells.js';
import { keyLabel, printable } from './text.js';
import { displayWidth, padRight, shorten, spaces } from './width.js';

/** A longer cell is printed whole and pushes only its own row aside, so that one huge key does not pad every row. */
const MAX_PADDED_WIDTH = 160;
const APPROXIMATE_MARK = '~';

/** A column with any fraction has at least so many, so that money reads as money whichever rows are shown. */
const LEAST_PLACES = 2;
/** Doubles with no more decimals than this were most likely written or rounded so, and are shown as they are. */
const UNROUNDED_PLACES = 6;
const ROUNDED_PLACES = { usual: 4, most: 10 };
/** The significant digits that the largest and the smallest double of a column should get. */
const SIGNIFICANT_DIGITS = { largest: 6, smallest: 3 };

export interface ColumnLayout {
  heading: string;
  width: number;
  format(cell: Cell): string;
}

/** The cells of the rows that a layout is made for. Later ones are still written right, but may not line up. */
type Sample = () => Iterable<Cell>;

export function isNumeric(column: Column, cells: Sample): boolean {
  if (column.type !== 'mixed') return holdsNumbers(column);
  for (const cell of cells()) if (cell !== null && !isNumber(cell)) return false;
  return true;
}

/** The widest of the widths that are worth padding the other cells to. */
export function widen(width: number, needed: number): number {
  return needed > width && needed <= MAX_PADDED_WIDTH ? needed : width;
}

/** A text wider than `limit` is shortened. */
export function textLayout(column: Column, cells: Sample, limit = Infinity): ColumnLayout {
  const heading = shorten(headingOf(column), limit);
  let width = widen(1, displayWidth(heading));
  for (const cell of cells()) {
    const needed = displayWidth(keyLabel(cell));
    width = limit < Infinity ? Math.max(width, Math.min(needed, limit)) : widen(width, needed);
  }
  return {
    heading: padRight(heading, width),
    width,
    format: (cell) => padRight(shorten(keyLabel(cell), limit), width),
  };
}

/** Every number gets the same number of decimals. Exact ones are only ever padded with zeros, never rounded. */
export function numberLayout(column: Column, cells: Sample): ColumnLayout {
  const rounds = column.double === true || column.approximate === true;
  const needed = rounds ? placesOfDoubles(cells) : placesOf(cells);
  const places = needed > 0 ? Math.max(needed, LEAST_PLACES) : 0;
  const written = (cell: Cell): string => {
    if (cell === null || !isNumber(cell)) return keyLabel(cell);
    return rounds ? rounded(cell, places) : padded(cell, places);
  };
  const heading = headingOf(column);
  let width = widen(1, displayWidth(heading));
  for (const cell of cells()) width = widen(width, written(cell).length);
  return {
    heading: spaces(width - displayWidth(heading)) + heading,
    width,
    format: (cell) => written(cell).padStart(width),
  };
}

function headingOf({ name, approximate }: Column): string {
  return (approximate ? APPROXIMATE_MARK : '') + printable(name);
}

function placesOf(cells: Sample): number {
  let places = 0;
  for (const cell of cells()) if (cell !== null && !hasExponent(cell)) places = widen(places, decimalsOf(cell));
  return places;
}

function placesOfDoubles(cells: Sample): number {
  const needed = placesOf(cells);
  if (needed <= UNROUNDED_PLACES) return needed;
  let [smallest, largest] = [Infinity, 0];
  for (const cell of cells()) {
    const size = Math.abs(Number(cell));
    if (size > 0 && size < Infinity) [smallest, largest] = [Math.min(smallest, size), Math.max(largest, size)];
  }
  const placesFor = (size: number, digits: number): number => digits - 1 - Math.floor(Math.log10(size));
  const forLargest = Math.min(ROUNDED_PLACES.usual, placesFor(largest, SIGNIFICANT_DIGITS.largest));
  const forSmallest = Math.min(ROUNDED_PLACES.most, placesFor(smallest, SIGNIFICANT_DIGITS.smallest));
  return Math.max(LEAST_PLACES, forLargest, forSmallest);
}

function rounded(number: string, places: number): string {
  const value = Number(number);
  // What is not zero must not look like it.
  if (hasExponent(number) || (value !== 0 && Math.abs(value) < 10 ** -places)) {
    return Number(value.toPrecision(SIGNIFICANT_DIGITS.largest)).toExponential();
  }
  if (decimalsOf(number) <= places) return padded(number, places);
  return value.toFixed(Math.max(places, LEAST_PLACES));
}

function padded(number: string, places: number): string {
  const decimals = decimalsOf(number);
  if (decimals >= places || hasExponent(number)) return number;
  return `${number}${decimals === 0 ? '.' : ''}${'0'.repeat(places - decimals)}`;
}

function decimalsOf(number: string): number {
  const point = number.indexOf('.');
  return point < 0 ? 0 : number.length - point - 1;
}

function hasExponent(number: string): boolean {
  return number.includes('e') || number.includes('E');
}
