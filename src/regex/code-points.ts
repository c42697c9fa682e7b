// Sets of code points. Unicode's properties and case folding are read from JavaScript's own regular expressions.

export type CodePointRange = readonly [first: number, last: number];
/** In order, with gaps between them. */
export type CodePoints = readonly CodePointRange[];

export const LAST_ASCII = 0x7f;
const LAST_CODE_POINT = 0x10ffff;
const FIRST_SURROGATE = 0xd800;
const AFTER_SURROGATES = 0xe000;
/** No later plane has letters with case. */
const LAST_CASED = 0x1ffff;
const CASE_DISTANCE = 0x20;
const CHUNK = 4096;

export const ANY: CodePoints = [[0, LAST_CODE_POINT]];
export const BEYOND_ASCII: CodePoints = [[LAST_ASCII + 1, LAST_CODE_POINT]];

export function single(point: number): CodePoints {
  return [[point, point]];
}

/** From the notation of a character class, such as `a-z_`. */
export function codePoints(notation: string): CodePoints {
  const ranges = [...notation.matchAll(/(.)(?:-(.))?/gsu)];
  return union(ranges.map(([, first, last = first]) => [first!.codePointAt(0)!, last!.codePointAt(0)!]));
}

export function union(...sets: CodePoints[]): CodePoints {
  const merged: [number, number][] = [];
  for (const [first, last] of sets.flat().sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

export function complement(set: CodePoints): CodePoints {
  const starts = [0, ...set.map(([, last]) => last + 1)];
  return starts
    .map((first, index): CodePointRange => [first, (set[index]?.[0] ?? LAST_CODE_POINT + 1) - 1])
    .filter(([first, last]) => first <= last);
}

export function intersection(a: CodePoints, b: CodePoints): CodePoints {
  return complement(union(complement(a), complement(b)));
}

export function includes(set: CodePoints, point: number): boolean {
  return set.some(([first, last]) => first <= point && point <= last);
}

/** The set with every character that equals a member when case is ignored. */
export function inAnyCase(set: CodePoints): CodePoints {
  if (intersection(set, BEYOND_ASCII).length > 0) {
    const ranges = set.map(([first, last]) => `\\u{${first.toString(16)}}-\\u{${last.toString(16)}}`);
    return union(set, matching(new RegExp(`[${ranges.join('')}]+`, 'giu'), LAST_CASED));
  }
  const shifted = (letters: string, distance: number): CodePoints =>
    intersection(set, codePoints(letters)).map(([first, last]) => [first + distance, last + distance]);
  const both = union(set, shifted('A-Z', CASE_DISTANCE), shifted('a-z', -CASE_DISTANCE));
  // The Kelvin sign and the long s are the only other characters that fold to ASCII.
  const folding = (letter: string, other: string): CodePoints =>
    includes(both, letter.charCodeAt(0)) ? codePoints(other) : [];
  return union(both, folding('k', '\u212a'), folding('s', '\u017f'));
}

const properties = new Map<string, CodePoints>();

/** What JavaScript's `\p{name}` matches, or undefined if it knows no such property. */
export function unicodeProperty(name: string): CodePoints | undefined {
  if (!/^[\w=]+$/.test(name)) return undefined;
  try {
    if (!properties.has(name)) properties.set(name, matching(new RegExp(`\\p{${name}}+`, 'gu'), LAST_CODE_POINT));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return properties.get(name);
}

const chunks: string[] = [];

function matching(runs: RegExp, lastWanted: number): CodePoints {
  const ranges: CodePointRange[] = [];
  for (let start = 0; start <= lastWanted; start += CHUNK) {
    const text = (chunks[start / CHUNK] ??= charactersFrom(start));
    for (const [run] of text.matchAll(runs)) {
      ranges.push([run.codePointAt(0)!, [...run.slice(-2)].at(-1)!.codePointAt(0)!]);
    }
  }
  return union(ranges);
}

function charactersFrom(start: number): string {
  const points: number[] = [];
  for (let point = start; point < start + CHUNK; point++) {
    if (point < FIRST_SURROGATE || point >= AFTER_SURROGATES) points.push(point);
  }
  return String.fromCodePoint(...points);
}
