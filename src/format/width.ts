// How many terminal cells a text takes. Intl.Segmenter is exact about clusters, but takes seconds for a million keys.
import { eastAsianWidth } from 'get-east-asian-width';

/** Anything but the commonest characters that take one cell each: Latin, Greek and Cyrillic letters, and the ellipsis. */
const BEYOND_SIMPLE = /[^ -~\u00ae-\u02ff\u0370-\u0482\u2026]/;
const EMOJI_CELLS = 2;
const ELLIPSIS = '…';
/** More than this many UTF-16 units to a cell are not looked at when a text is shortened. */
const MAX_UNITS_PER_CELL = 16;

// Built at first use, since each takes many milliseconds.
let emoji: RegExp | undefined;
let zeroWidth: RegExp | undefined;
let segmenter: Intl.Segmenter | undefined;

export function displayWidth(text: string): number {
  if (!BEYOND_SIMPLE.test(text)) return text.length;
  // Only these characters join others into one emoji, and the pattern for a whole emoji is slow.
  if (/\u200d|\ufe0f|\ud83c[\udffb-\udfff]/.test(text)) {
    text = text.replace((emoji ??= new RegExp(String.raw`\p{RGI_Emoji}`, 'gv')), ' '.repeat(EMOJI_CELLS));
  }
  // Marks, format characters, and the vowels and finals of decomposed Hangul.
  zeroWidth ??= new RegExp(String.raw`[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]`, 'gu');
  let width = 0;
  for (const character of text.replace(zeroWidth, '')) width += eastAsianWidth(character.codePointAt(0)!);
  return width;
}

/** Cuts out the middle, since paths and addresses tend to differ at their ends. */
export function shorten(text: string, width: number): string {
  if (width === Infinity || displayWidth(text) <= width) return text;
  const units = width * MAX_UNITS_PER_CELL;
  const start = takeWidth(graphemesOf(text.slice(0, units)), Math.ceil((width - 1) / 2)).join('');
  const end = takeWidth(graphemesOf(text.slice(-units)).reverse(), width - 1 - displayWidth(start));
  return start + ELLIPSIS + end.reverse().join('');
}

export function padRight(text: string, width: number): string {
  return text + spaces(width - displayWidth(text));
}

export function spaces(count: number): string {
  return ' '.repeat(Math.max(0, count));
}

function graphemesOf(text: string): string[] {
  if (!BEYOND_SIMPLE.test(text)) return [...text];
  return Array.from((segmenter ??= new Intl.Segmenter()).segment(text), ({ segment }) => segment);
}

function takeWidth(graphemes: string[], width: number): string[] {
  const end = graphemes.findIndex((grapheme) => (width -= displayWidth(grapheme)) < 0);
  return end < 0 ? graphemes : graphemes.slice(0, end);
}
