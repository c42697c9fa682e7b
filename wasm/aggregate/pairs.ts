// Both sketches are encoded as a count, then pairs: a key's distance from the one before, and its value.
import { expect, readLength, readVarint, skipVarints } from '../delta/stream';
import { Aggregate } from './aggregate';

export function readNextKey(previous: u32, keyLimit: u32): u32 {
  const distance = readVarint();
  expect(distance < <u64>(keyLimit - previous));
  return previous + <u32>distance;
}

export function skipPairs(_: Aggregate): void {
  skipVarints(2 * readLength());
}
