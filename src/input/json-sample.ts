// Parses the first objects of a JSON file, for the names and values that detection goes by.
import type { Evidence } from './dialect.js';

/** A sample comes from this much text, and has so many fields, nested so deep. */
export const SAMPLE_BYTES = 64 * 1024;
export const SAMPLE_FIELDS = 200;
const SAMPLE_DEPTH = 6;

/** The outermost objects, found by their braces alone. The last may be open. */
export function objectsIn(text: string, limit: number): { text: string; closed: boolean }[] {
  const objects = [];
  const token = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?|[{}]/g;
  let depth = 0;
  let start = 0;
  for (let match; objects.length < limit && (match = token.exec(text));) {
    if (match[0] === '{' && depth++ === 0) start = match.index;
    if (match[0] === '}' && depth > 0 && --depth === 0) {
      objects.push({ text: text.slice(start, match.index + 1), closed: true });
    }
  }
  if (depth > 0) objects.push({ text: text.slice(start), closed: false });
  return objects;
}

export function parse(text: string): object | undefined {
  try {
    return JSON.parse(text) as object;
  } catch {
    return undefined;
  }
}

export function sampleObjects({ text, start, newline, decode }: Evidence, limit: number): object[] {
  const sample = text.slice(start, start + SAMPLE_BYTES);
  const objectsOf = (piece: string): (object | undefined)[] =>
    objectsIn(piece, limit).map((object) => parse(decode(object.text)));
  const objects = objectsOf(sample);
  // One broken line throws the count of braces off for all that follow.
  const byLine = objects.includes(undefined) ? sample.split(newline, limit).flatMap(objectsOf) : [];
  return [...objects, ...byLine].filter((object) => object !== undefined);
}

/** An object's values by their dotted paths. */
export function flattened(object: object, prefix = '', depth = 1): [string, unknown][] {
  return Object.entries(object).flatMap(([key, value]): [string, unknown][] => {
    const nested = typeof value === 'object' && value !== null && !Array.isArray(value) && depth < SAMPLE_DEPTH;
    const inner = nested ? flattened(value as object, `${prefix}${key}.`, depth + 1) : [];
    return inner.length > 0 ? inner : [[prefix + key, value]];
  });
}

/** The dotted paths of the texts that are valid objects. */
export function flattenedKeys(texts: string[]): string[] {
  const keys = texts.flatMap((text) => flattened(parse(text) ?? {}).map(([key]) => key));
  return [...new Set(keys)].slice(0, SAMPLE_FIELDS);
}
