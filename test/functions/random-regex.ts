// Seeded patterns and texts over a small alphabet, so that most pairs nearly match.
import type { Random } from '../support/random.js';

const LETTERS = ['a', 'a', 'a', 'b', 'b', 'c', '1', ' ', '-', 'é', '語'];
const CLASSES = String.raw`. \d \w \W \s \S [ab] [^a] [^é] [a-cé] [^\d-] [b語] \u0061 \x62 \.`.split(' ');
const QUANTIFIERS = '* + ? * + ? {2} {0,2} {1,3} {2,} {0} {17,}'.split(' ');

export interface RegexFeatures {
  /** Lookarounds of any length, and backreferences. */
  backtracking: boolean;
  /** Quantified groups, in which JavaScript and Java differ. */
  loops: boolean;
}

/** Its groups are named g1, g2 and so on. */
export function randomPattern(random: Random, { backtracking, loops }: RegexFeatures): string {
  let groups = 0;
  const quantifier = () => (random.chance(0.45) ? random.pick(QUANTIFIERS) + (random.chance(0.25) ? '?' : '') : '');
  const term = (depth: number): string => {
    const kind = random.below(depth > 0 ? 13 : 8);
    if (kind < 4) return random.pick(LETTERS) + (random.chance(0.5) ? quantifier() : '');
    if (kind < 7) return random.pick(CLASSES) + quantifier();
    if (kind === 7) {
      if (backtracking && groups > 0 && random.chance(0.5)) return `\\k<g${random.between(1, groups)}>${quantifier()}`;
      return random.pick(['^', '$', '\\b', '\\B']);
    }
    if (kind === 8)
      return `(?${random.pick(['=', '!', '<=', '<!'])}${backtracking ? alternation(depth - 1) : random.pick(CLASSES)})`;
    const opening = random.chance(0.6) ? `<g${++groups}>` : ':';
    return `(?${opening}${alternation(depth - 1)})${loops ? quantifier().replace('17', '3') : ''}`;
  };
  const sequence = (depth: number) =>
    Array.from({ length: random.between(random.chance(0.9) ? 1 : 0, 3) }, () => term(depth)).join('');
  const alternation = (depth: number): string =>
    Array.from({ length: random.pick([1, 1, 1, 2, 3]) }, () => sequence(depth)).join('|');
  return alternation(2);
}

export function randomText(random: Random, pieces: number): string {
  const letters = random.chance(0.5) ? LETTERS : LETTERS.slice(0, -2);
  const piece = () => random.pick(letters).repeat(random.chance(0.03) ? 18 : random.pick([1, 1, 1, 2, 3]));
  return Array.from({ length: random.below(pieces + 1) }, piece).join('');
}
