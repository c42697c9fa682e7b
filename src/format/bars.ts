// The bar chart beside a table.
import type { Cell } from '../protocol/result-set.js';
import { spaces } from './width.js';

const FULL = '█';
/** The end of a bar, by the eighths of a cell that it fills. */
const PARTS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
/** Unicode has no such steps for a bar that grows to the left. */
const LEAST_NEGATIVE = '▕';

/** Draws a number as a bar of at most `width` cells. Negative numbers go to the left of a common zero. */
export function barDrawer(cells: Iterable<Cell>, width: number): (cell: Cell) => string {
  let [least, most] = [0, 0];
  for (const cell of cells) [least, most] = [Math.min(least, valueOf(cell)), Math.max(most, valueOf(cell))];
  const cellsPerUnit = width / (most - least || 1);
  const zeroAt = least < 0 ? Math.min(Math.max(1, Math.round(-least * cellsPerUnit)), width - Number(most > 0)) : 0;
  return (cell) => {
    const value = valueOf(cell);
    const length = Math.min(Math.abs(value) * cellsPerUnit, value < 0 ? zeroAt : width - zeroAt);
    if (value === 0 || length === 0) return '';
    if (value < 0) return (FULL.repeat(Math.round(length)) || LEAST_NEGATIVE).padStart(zeroAt);
    const eighths = Math.max(1, Math.round(length * PARTS.length));
    return spaces(zeroAt) + FULL.repeat(Math.floor(eighths / PARTS.length)) + PARTS[eighths % PARTS.length];
  };
}

function valueOf(cell: Cell): number {
  const value = Number(cell);
  return Number.isFinite(value) ? value : 0;
}
