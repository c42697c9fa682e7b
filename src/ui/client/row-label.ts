import { keyLabel } from '../../format/text.js';
import type { Cell, Column } from '../../protocol/result-set.js';

/** A row's keys as one text, optionally without one column. */
export function rowLabel(columns: Column[], row: Cell[], without?: number): string {
  // A mixed column is a measure, such as the earliest time of a group, unless nothing else can name the row.
  const measures = columns.some(({ type }) => type === 'key' || type === 'time') ? ['number', 'mixed'] : ['number'];
  return row
    .filter((_, index) => !measures.includes(columns[index]!.type) && index !== without)
    .map(keyLabel)
    .join(' · ');
}
