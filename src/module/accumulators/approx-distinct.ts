// HyperLogLog. The hash is fixed and registers merge by maximum, so neither order nor partitioning can matter.
import { REGISTER_BITS } from '../../../wasm/core/abi.js';
import { estimateDistinct } from '../../kernel/sketches.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { isMember, MEMBER_TEXT, type Member } from './set.js';

const REGISTERS = 2 ** REGISTER_BITS;

/** MurmurHash3's finaliser: every bit of the input affects every bit of the output. */
function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** Hashes in two 32-bit lanes, since JavaScript has no fast 64-bit integers. */
function observe(registers: Uint8Array, text: string, salt: number): void {
  let high = 0x9e3779b9 ^ salt;
  let low = text.length;
  for (let index = 0; index < text.length; index++) {
    high = Math.imul(high ^ text.charCodeAt(index), 0xcc9e2d51);
    high = (high << 15) | (high >>> 17);
    low = Math.imul(low + high, 0x1b873593);
    low = (low << 13) | (low >>> 19);
  }
  high = avalanche(high ^ avalanche(low));
  low = avalanche(low ^ high);
  const register = low & (REGISTERS - 1);
  const zeros = high !== 0 ? Math.clz32(high) : 32 + Math.clz32(low | (REGISTERS - 1));
  if (zeros >= registers[register]!) registers[register] = zeros + 1;
}

const APPROX_DISTINCT: AccumulatorKind<Uint8Array, number> = {
  name: 'approx-distinct',
  ordered: false,
  zero: () => new Uint8Array(REGISTERS),
  isZero: (registers) => registers.every((rank) => rank === 0),
  combine: (registers, more) => registers.map((rank, index) => Math.max(rank, more[index]!)),
  present: estimateDistinct,
  encode: (registers) => registers.slice(),
  decode: (bytes) => new Uint8Array(bytes),
};

/** About how many different values were added, in 16 KB. */
export class ApproxDistinctAccumulator extends BuiltinAccumulator<Member, number, Uint8Array> {
  constructor(initial: Iterable<Member> = []) {
    super(APPROX_DISTINCT);
    for (const item of initial) this.add(item);
  }

  add(item: Member): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (typeof item === 'string') return observe(this.state, item, 0);
    if (!isMember(item)) throw this.refusal(item, MEMBER_TEXT);
    // As in a set, 1, 1n and '1' are three values.
    observe(this.state, String(item), typeof item === 'bigint' ? 2 ** 30 : 2 ** 29);
  }
}
