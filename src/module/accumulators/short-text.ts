import { inspect } from 'node:util';

/** Every attempt's summaries go into the journal, so they must stay small. */
const MAX_CHARACTERS = 200;
/** Entries of a collection that a summary shows. */
export const SHOWN_ITEMS = 8;

export function shorten(text: string): string {
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS - 1)}…` : text;
}

/** Any value as one short line. */
export function shortText(value: unknown): string {
  if (typeof value === 'bigint') return shorten(String(value));
  const limits = { depth: 2, maxArrayLength: SHOWN_ITEMS, maxStringLength: MAX_CHARACTERS };
  return shorten(inspect(value, { ...limits, breakLength: Infinity, compact: true }));
}
