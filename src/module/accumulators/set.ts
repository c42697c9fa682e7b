import { forEachInSteps, sortInSteps } from '../../steps.js';
import { BuiltinAccumulator } from './builtin.js';
import { detached } from './codec.js';
import type { AccumulatorKind } from './kind.js';
import { SHOWN_ITEMS, shorten, shortText } from './short-text.js';

/** Objects are left out: they are equal by identity, which does not cross from one task to another. */
export type Member = string | number | bigint | boolean | null;

export const MEMBER_TEXT = 'a string, number, bigint, boolean or null';

export function isMember(input: unknown): input is Member {
  const type = typeof input;
  return type === 'string' || type === 'number' || type === 'bigint' || type === 'boolean' || input === null;
}

export function compareMembers(a: Member, b: Member): number {
  if (typeof a !== typeof b) return typeof a < typeof b ? -1 : 1;
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return (a as string) < (b as string) ? -1 : 1;
}

function setKind<Item extends Member>(): AccumulatorKind<Set<Item>, Set<Item>> {
  const sorted = (members: Set<Item>): Item[] => [...members].sort(compareMembers);
  return {
    name: 'set',
    ordered: false,
    zero: () => new Set(),
    isZero: (members) => members.size === 0,
    combine(members, more) {
      for (const member of more) members.add(member);
      return members;
    },
    present: (members) => new Set(sorted(members)),
    encode: (members, codec) => codec.encodeList(sorted(members)),
    decode: (bytes, codec) => new Set(codec.decodeList(bytes) as Item[]),
    *decodeParts(bytes, codec) {
      for (const part of codec.decodeListParts(bytes)) yield new Set(part as Item[]);
    },
    *presentInSteps(members) {
      const ordered = new Set<Item>();
      yield* forEachInSteps(yield* sortInSteps([...members], compareMembers), (member) => ordered.add(member));
      return ordered;
    },
    summarise: (members) =>
      members.size > SHOWN_ITEMS ? `${members.size} members` : shorten(sorted(members).map(shortText).join(', ')),
  };
}

/** The different values added, in ascending order. */
export class SetAccumulator<Item extends Member = string> extends BuiltinAccumulator<Item, Set<Item>, Set<Item>> {
  constructor(initial: Iterable<Item> = []) {
    super(setKind());
    for (const item of initial) this.add(item);
  }

  add(item: Item): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (!isMember(item)) throw this.refusal(item, MEMBER_TEXT);
    if (!this.state.has(item)) this.state.add(detached(item));
  }
}
