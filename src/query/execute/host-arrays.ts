// SQL's rarer functions of arrays, and the aggregates that list values. An element stays JSON text, so no digit is lost.
import type { SegmentReader } from '../../kernel/segment-reader.js';
import { decodeText } from '../../kernel/text.js';

const TOKENS = /"(?:[^"\\]|\\.)*"|[[\]{},]/g;

function ofArray(
  change: (elements: string[], ...args: string[]) => string[] | null,
): (json: string, ...args: string[]) => string | null {
  return (json, ...args) => {
    const elements = elementsOf(json);
    const changed = elements && change(elements, ...args);
    return changed && `[${changed.join()}]`;
  };
}

function elementsOf(json: string): string[] | null {
  try {
    if (!Array.isArray(JSON.parse(json))) return null;
  } catch {
    return null;
  }
  const elements: string[] = [];
  let depth = 0;
  let start = json.indexOf('[') + 1;
  for (const { 0: token, index } of json.matchAll(TOKENS)) {
    if (token === '[' || token === '{') depth++;
    if (depth === 1 && (token === ',' || token === ']')) {
      elements.push(json.slice(start, index).trim());
      start = index + 1;
    }
    if (token === ']' || token === '}') depth--;
  }
  return elements.filter((element) => element !== '');
}

/** Numbers by value, then all else by its bytes, then nulls. */
function sorted<Item>(items: Item[], jsonOf: (item: Item) => string): Item[] {
  const keyed = items.map((item) => {
    const json = jsonOf(item);
    const number = Number(json);
    const bytes = Buffer.from(json.startsWith('"') ? (JSON.parse(json) as string) : json);
    return { item, rank: json === 'null' ? 2 : Number(Number.isNaN(number)), number, bytes };
  });
  // Numbers that are equal as doubles differ in late digits, which their bytes tell apart.
  keyed.sort(
    (a, b) => a.rank - b.rank || a.number - b.number || (a.number < 0 ? -1 : 1) * Buffer.compare(a.bytes, b.bytes),
  );
  return keyed.map(({ item }) => item);
}

function slice(elements: string[], start: string, length: string): string[] | null {
  const from = Number(start) < 0 ? elements.length + Number(start) : Number(start) - 1;
  if (Number(start) === 0 || Number(length) < 0) return null;
  return from < 0 ? [] : elements.slice(from, from + Number(length));
}

/** Null if an entry has no value. Of equal keys, a look-up finds the first. */
function splitToMap(text: string, between: string, within: string): string | null {
  if (between === '' || within === '') return null;
  const entries = text.split(between).filter((entry) => entry !== '');
  if (!entries.every((entry) => entry.includes(within))) return null;
  const members = entries.map((entry) => {
    const at = entry.indexOf(within);
    return `${JSON.stringify(entry.slice(0, at))}:${JSON.stringify(entry.slice(at + within.length))}`;
  });
  return `{${members.join()}}`;
}

/** The state of a multiset of texts. */
export function countedTexts(state: SegmentReader): [text: string, count: number][] {
  return Array.from({ length: state.varint() }, () => [
    decodeText(state.bytes, state.skipText(), state.at),
    state.varint(),
  ]);
}

function listing(
  open: string,
  close: string,
  write: (json: string, count: number) => string,
): (state: SegmentReader, parameter: string) => string | null {
  return (state, parameter) => {
    const values = sorted(countedTexts(state), ([json]) => json);
    return values.length === 0
      ? null
      : open + values.map(([json, count]) => write(json, parameter === 'distinct' ? 1 : count)).join() + close;
  };
}

export const ARRAY_HOST_FUNCTIONS = {
  arrayDistinct: ofArray((elements) => [...new Set(elements)]),
  arraySlice: ofArray((elements, start, length) => slice(elements, start!, length!)),
  arraySort: ofArray((elements) => sorted(elements, (element) => element)),
  splitToMap,
};

export const ARRAY_PRESENTERS = {
  arrayOfValues: listing('[', ']', (json, count) => json + `,${json}`.repeat(count - 1)),
  histogramOfValues: listing(
    '{',
    '}',
    (json, count) => `${json.startsWith('"') ? json : JSON.stringify(json)}:${count}`,
  ),
};
