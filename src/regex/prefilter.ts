// What can be known of a match before it is tried, so that the kernel can skip positions and branches.
import { Anchor, MAX_PROBE_OFFSET, Opcode } from '../../wasm/regex/abi.js';
import {
  ANY,
  BEYOND_ASCII,
  type CodePoints,
  codePoints,
  includes,
  intersection,
  LAST_ASCII,
  single,
  union,
} from './code-points.js';
import type { RegexInstruction } from './instructions.js';
import { descendantsOf, literalOf, type RegexNode, spineOf } from './tree.js';

/** The bytes of logs and prose, commonest first. */
const BY_FREQUENCY = ' e0t1a2oi.nsr3/5-4:6789cdlu"mphgfb,=_wyv';
/** A guard is a saving, not a need, so the search for one gives up after this many instructions. */
const MAX_GUARD_INSTRUCTIONS = 500;

/** A set that has everything beyond ASCII if it has anything there, so that bytes can be tested without decoding. */
export function widened(set: CodePoints): CodePoints {
  return intersection(set, BEYOND_ASCII).length > 0 ? union(set, BEYOND_ASCII) : set;
}

/** About how often the byte occurs, as a share of all. */
function frequency(byte: number): number {
  const rank = BY_FREQUENCY.indexOf(String.fromCharCode(byte));
  return rank < 0 ? 0.003 : 0.3 / (rank + 4);
}

function shareOf(set: CodePoints): number {
  let share = 0;
  for (let byte = 0; byte <= LAST_ASCII; byte++) if (includes(set, byte)) share += frequency(byte);
  return share;
}

/**
 * For each of the first `length` characters from an instruction on, what it can be. The list stops where a match can
 * end. With `endIsFree`, the end of the text is left out of account, for the kernel always tries there.
 */
function leadingSets(entry: RegexInstruction, length: number, endIsFree: boolean): CodePoints[] {
  const sets: CodePoints[][] = Array.from({ length }, () => []);
  const seen = Array.from({ length }, () => new Set<RegexInstruction>());
  const pending: [RegexInstruction, number][] = [[entry, 0]];
  let known = length;
  for (let item; (item = pending.pop());) {
    const [instruction, offset] = item;
    if (offset >= known || seen[offset]!.has(instruction)) continue;
    const { opcode, count = 0, set, literal, next, other } = instruction;
    const run = (least: number, most: number): void => {
      for (let taken = 0; taken <= most && offset + taken < known; taken++) {
        if (taken < most) sets[offset + taken]!.push(set!);
        if (taken >= least) pending.push([next!, offset + taken]);
      }
    };
    if (seen[offset]!.add(instruction).size > MAX_GUARD_INSTRUCTIONS) known = offset;
    else if (opcode === Opcode.Literal) {
      const characters = [...literal!.slice(0, 2 * length)];
      characters.forEach((character, index) => sets[offset + index]?.push(single(character.codePointAt(0)!)));
      pending.push([next!, offset + characters.length]);
    } else if (opcode === Opcode.Characters) run(count, count);
    else if (opcode === Opcode.Greedy || opcode === Opcode.Lazy) run(count, Infinity);
    else if (opcode === Opcode.UpTo) run(0, count);
    else if (opcode === Opcode.Split) pending.push([next!, offset], [other!, offset]);
    else if (opcode === Opcode.Assert && endIsFree && count === Anchor.TextEnd) continue;
    else if (opcode === Opcode.Assert && endIsFree && count === Anchor.FinalLineEnd)
      sets[offset]!.push(codePoints('\n'));
    else if (TRANSPARENT.includes(opcode)) pending.push([next!, offset]);
    else if (opcode !== Opcode.Fail) known = offset;
  }
  return sets.slice(0, known).map((parts) => union(...new Set(parts)));
}

const TRANSPARENT = [Opcode.Save, Opcode.SaveUndoably, Opcode.Clear, Opcode.Assert, Opcode.Lookaround];

/** See `guard` in wasm/regex/program.ts. */
export function guardOf({ opcode, next, set, possessive }: RegexInstruction): CodePoints | undefined {
  const isGreedy = opcode === Opcode.Greedy || opcode === Opcode.UpTo;
  if (possessive || !(isGreedy || opcode === Opcode.Split || opcode === Opcode.Lazy)) return undefined;
  const [following = ANY] = leadingSets(next!, 1, true);
  return isGreedy && intersection(following, set!).length === 0 ? undefined : widened(following);
}

export interface StartProbe {
  offset: number;
  set: CodePoints;
}

/** The first character and the two most telling others, in order. None if a match can be empty. */
export function startProbes(entry: RegexInstruction): StartProbe[] {
  const [first, ...others] = leadingSets(entry, MAX_PROBE_OFFSET + 1, false).map((set, offset) => ({ offset, set }));
  if (first === undefined) return [];
  // Of two that tell as much, the later one also rules out short runs.
  const ranked = others
    .map((probe) => ({ probe, share: shareOf(probe.set) }))
    .reverse()
    .sort((a, b) => a.share - b.share);
  const [best = first, second = first] = ranked.map(({ probe }) => probe);
  return [{ offset: 0, set: widened(first.set) }, ...[best, second].sort((a, b) => a.offset - b.offset)];
}

/** The set whose unbounded repetition begins every match. */
export function leadingRun(root: RegexNode): CodePoints | undefined {
  const [first] = spineOf(root);
  return first?.kind === 'repeat' && first.max === Infinity && first.body.kind === 'character'
    ? first.body.set
    : undefined;
}

export interface RequiredLiteral {
  bytes: Buffer;
  /** The offsets of its two rarest bytes. */
  rare: [number, number];
  /** Every character that a match can have before it. */
  before: CodePoints;
}

/** Of the literals that every match contains, the one least likely to occur by chance. */
export function requiredLiteral(root: RegexNode): RequiredLiteral | undefined {
  const spine = spineOf(root);
  let best: { start: number; bytes: Buffer; chance: number } | undefined;
  for (let start = 0, end = 0; start < spine.length; start = ++end) {
    while (end < spine.length && literalOf(spine[end]!) !== undefined) end++;
    const bytes = Buffer.from(spine.slice(start, end).map(literalOf).join(''));
    const chance = bytes.reduce((product, byte) => product * frequency(byte), 1);
    if (chance < (best?.chance ?? 1)) best = { start, bytes, chance };
  }
  if (best === undefined) return undefined;
  const { start, bytes } = best;
  const [rarest = 0, ...others] = [...bytes.keys()].sort((a, b) => frequency(bytes[a]!) - frequency(bytes[b]!));
  const before = spine
    .slice(0, start)
    .flatMap(descendantsOf)
    .map((node) => (node.kind === 'character' ? node.set : node.kind === 'backreference' ? ANY : []));
  const second = others.find((offset) => bytes[offset] !== bytes[rarest]) ?? bytes.length - 1;
  return { bytes, rare: [rarest, second], before: widened(union(...new Set(before))) };
}
