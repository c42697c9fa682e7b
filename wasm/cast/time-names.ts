// The names of months, weekdays and time zones. Each list has its names at a fixed width.
import { byteAt, CASE_BIT, literalAt } from '../core/ascii';

export const MONTH_NAMES =
  'january   february  march     april     may       june      july      august    september october   november  december  ';
export const DAY_NAMES = 'monday    tuesday   wednesday thursday  friday    saturday  sunday    ';
/** Names that stand for one offset. CST, IST and BST each stand for several, so they make a time invalid. */
export const ZONE_NAMES =
  'pst       pdt       mst       mdt       cdt       est       edt       cet       cest      eet       eest      jst       ';
export const ZONE_HOURS = memory.data<i8>([-8, -7, -7, -6, -5, -5, -4, 1, 2, 2, 3, 9]);
export const SHORTEST_NAME = 3;
export const NO_NAME = -1;

const NAME_WIDTH = 10;
/** These bits tell letters apart, in either case. */
const LETTER_MASK: u32 = 31;
/** For each first letter of a month or a weekday, a bit for each second letter. */
const NAME_STARTS = memory.data(<i32>(LETTER_MASK + 1) * sizeof<u32>(), 4);

let areStartsListed = false;

/** The index of the name of which a word is the first three letters or more, or NO_NAME. */
export function indexOfName(names: string, word: usize, length: i32): i32 {
  for (let name = 0; length >= SHORTEST_NAME && name < names.length; name += NAME_WIDTH) {
    let same = 0;
    while (same < length && (byteAt(word + same) | CASE_BIT) == literalAt(names, name + same)) same++;
    if (same == length) return name / NAME_WIDTH;
  }
  return NO_NAME;
}

/** False for most words, by their first two letters. */
// @inline
export function mayBeMonthOrDay(word: usize): bool {
  if (!areStartsListed) listStarts();
  return ((load<u32>(startsOf(byteAt(word))) >> (byteAt(word + 1) & LETTER_MASK)) & 1) != 0;
}

// @inline
function startsOf(letter: u32): usize {
  return NAME_STARTS + <usize>(letter & LETTER_MASK) * sizeof<u32>();
}

function listStarts(): void {
  listStartsOf(MONTH_NAMES);
  listStartsOf(DAY_NAMES);
  areStartsListed = true;
}

function listStartsOf(names: string): void {
  for (let name = 0; name < names.length; name += NAME_WIDTH) {
    const starts = startsOf(literalAt(names, name));
    store<u32>(starts, load<u32>(starts) | (1 << (literalAt(names, name + 1) & LETTER_MASK)));
  }
}
