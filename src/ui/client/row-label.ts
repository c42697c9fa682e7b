import { keyLabel } from '../../format/text.js';
import type { Cell, Column } from '../../protocol/result-set.js';

/** A row's keys as one text, optionally without one column. */
export function rowLabel(columns: Column[], row: Cell[], without?: number): string {
  return row
    .filter((_, index) => columns[index]?.type !== 'number' && index !== without)
    .map(keyLabel)
    .join(' · ');
}
