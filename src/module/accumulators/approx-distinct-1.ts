// The hash of version 1 of the approximate distinct count, for jobs and watches whose stored registers were made with it.
import { REGISTER_BITS } from '../../../wasm/core/abi.js';
import type { Member } from './set.js';

const REGISTERS = 2 ** REGISTER_BITS;

/** MurmurHash3's finaliser: every bit of the input affects every bit of the output. */
function avalanche(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/** Hashes in two 32-bit lanes, since JavaScript has no fast 64-bit integers. */
export function observeVersion1(registers: Uint8Array, item: Member): void {
  const text = String(item);
  const salt = typeof item === 'string' ? 0 : typeof item === 'bigint' ? 2 ** 30 : 2 ** 29;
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
