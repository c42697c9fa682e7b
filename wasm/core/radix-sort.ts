// A stable sort of pairs by their unsigned 64-bit keys. It goes a byte at a time, and skips the bytes that never differ.
import { scratchArray } from './memory';
import { POSITION_BYTES } from './positions';

/** A key, and a number of the caller's. */
export const PAIR_BYTES: usize = 12;
const NUMBER_AT: usize = 8;
const DIGITS: usize = 256;
const MAX_INSERTION_PAIRS: u32 = 32;

const PLACES = memory.data(<i32>(DIGITS * POSITION_BYTES), 16);

// @inline
export function setPair(pairs: usize, index: u32, key: u64, number: u32): void {
  store<u64>(pairs + <usize>index * PAIR_BYTES, key);
  store<u32>(pairs + <usize>index * PAIR_BYTES, number, NUMBER_AT);
}

// @inline
export function numberOfPair(pairs: usize, index: u32): u32 {
  return load<u32>(pairs + <usize>index * PAIR_BYTES, NUMBER_AT);
}

// @inline
function copyPair(to: usize, from: usize): void {
  store<u64>(to, load<u64>(from));
  store<u32>(to, load<u32>(from, NUMBER_AT), NUMBER_AT);
}

/** Returns where the sorted pairs lie: in the same place, or in scratch memory. */
export function sortPairs(pairs: usize, count: u32): usize {
  const bytes = <usize>count * PAIR_BYTES;
  if (count <= MAX_INSERTION_PAIRS) return sortByInsertion(pairs, bytes);
  const differing = differingBits(pairs, bytes);
  let from = pairs;
  let to = scratchArray(count, PAIR_BYTES);
  for (let byte: usize = 0; byte < sizeof<u64>(); byte++) {
    if (<u8>(differing >> (8 * <u64>byte)) == 0) continue;
    findPlaces(from + byte, bytes, to);
    moveByDigit(from, bytes, byte);
    const moved = to;
    to = from;
    from = moved;
  }
  return from;
}

function sortByInsertion(pairs: usize, bytes: usize): usize {
  for (let next = pairs + PAIR_BYTES; next < pairs + bytes; next += PAIR_BYTES) {
    const key = load<u64>(next);
    const number = load<u32>(next, NUMBER_AT);
    let at = next;
    for (; at > pairs && load<u64>(at - PAIR_BYTES) > key; at -= PAIR_BYTES) copyPair(at, at - PAIR_BYTES);
    setPair(at, 0, key, number);
  }
  return pairs;
}

function differingBits(pairs: usize, bytes: usize): u64 {
  const first = load<u64>(pairs);
  let bits: u64 = 0;
  for (let at = pairs; at < pairs + bytes; at += PAIR_BYTES) bits |= load<u64>(at) ^ first;
  return bits;
}

/** Sets each digit's place to where the first pair with it goes. */
function findPlaces(firstDigit: usize, bytes: usize, to: usize): void {
  memory.fill(PLACES, 0, DIGITS * POSITION_BYTES);
  for (let at = firstDigit; at < firstDigit + bytes; at += PAIR_BYTES) {
    const place = <usize>load<u8>(at) * POSITION_BYTES;
    store<u32>(place, load<u32>(place, PLACES) + <u32>PAIR_BYTES, PLACES);
  }
  for (let place: usize = 0, next = to; place < DIGITS * POSITION_BYTES; place += POSITION_BYTES) {
    const taken = <usize>load<u32>(place, PLACES);
    store<u32>(place, next, PLACES);
    next += taken;
  }
}

function moveByDigit(from: usize, bytes: usize, byte: usize): void {
  for (let at = from; at < from + bytes; at += PAIR_BYTES) {
    const place = <usize>load<u8>(at + byte) * POSITION_BYTES;
    const to = <usize>load<u32>(place, PLACES);
    copyPair(to, at);
    store<u32>(place, to + PAIR_BYTES, PLACES);
  }
}
