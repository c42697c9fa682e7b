// How many terminal cells a text takes. Intl.Segmenter is exact about clusters, but takes seconds for a million keys.
import { eastAsianWidth } from 'get-east-asian-width';

const BEYOND_ASCII = /[^ -~]/;
const EMOJI_CELLS = 2;

/** Built at first use: looking up Unicode properties would add to the start-up of every run. */
let patterns: { emoji: RegExp; zeroWidth: RegExp } | undefined;

export function displayWidth(text: string): number {
  if (!BEYOND_ASCII.test(text)) return text.length;
  patterns ??= {
    emoji: new RegExp(String.raw`\p{RGI_Emoji}`, 'gv'),
    // Marks, format characters, and the vowels and finals of decomposed Hangul.
    zeroWidth: new RegExp(String.raw`[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]`, 'gu'),
  };
  // Only these characters join others into one emoji, and the pattern for a whole emoji is slow.
  const joined = /\u200d|\ufe0f|\ud83c[\udffb-\udfff]/.test(text);
  const plain = joined ? text.replace(patterns.emoji, ' '.repeat(EMOJI_CELLS)) : text;
  let width = 0;
  for (const character of plain.replace(patterns.zeroWidth, '')) width += eastAsianWidth(character.codePointAt(0)!);
  return width;
}
