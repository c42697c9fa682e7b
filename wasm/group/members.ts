// The members of a DISTINCT aggregate's set, each a group's key and a value, and their bytes in a segment. There a key
// is left out if the member before has it too.
import { KEY_SEPARATOR } from '../core/abi';
import { copyOver, find, splat } from '../core/bytes';
import { scratch } from '../core/memory';
import { endOf, lengthOf, setSpan, span, Span, startOf } from '../core/span';
import { expect, hasMore, MAX_VARINT_BYTES, putText, putVarint, readSpan, readText, readVarint } from '../delta/stream';

/** In place of a key: the one before. No text has this span. */
export const SAME_KEY: Span = 0;

let lastKeyRead = SAME_KEY;

// @inline
export function memberOf(key: Span, value: Span): Span {
  const keyLength = lengthOf(key);
  const member = scratch(keyLength + 1 + lengthOf(value));
  copyOver(member, startOf(key), keyLength);
  store<u8>(member + keyLength, KEY_SEPARATOR);
  copyOver(member + keyLength + 1, startOf(value), lengthOf(value));
  return span(member, member + keyLength + 1 + lengthOf(value));
}

/** Where a member's key ends. */
// @inline
export function lastSeparator(member: Span): usize {
  const separators = splat(KEY_SEPARATOR);
  const end = endOf(member);
  let last = end;
  for (let at = find(startOf(member), end, separators); at < end; at = find(at + 1, end, separators)) last = at;
  expect(last < end);
  return last;
}

/** At least what `putMember` needs. */
// @inline
export function encodedMemberBytes(key: Span, value: Span): usize {
  return 2 * MAX_VARINT_BYTES + lengthOf(key) + lengthOf(value);
}

/** Returns its end, and overwrites up to a vector's bytes after that. */
// @inline
export function putMember(start: usize, key: Span, value: Span): usize {
  const out = putVarint(start, key == SAME_KEY ? 0 : lengthOf(key) + 1);
  if (key != SAME_KEY) copyOver(out, startOf(key), lengthOf(key));
  return putText(out + lengthOf(key), startOf(value), lengthOf(value));
}

/** To be called at the start of a segment. */
export function beginMembers(): void {
  lastKeyRead = SAME_KEY;
}

/** Reads up to `most` members into scratch memory, and returns how many. */
export function readMembers(members: usize, most: i32): i32 {
  let key = lastKeyRead;
  let size = 0;
  for (; size < most && hasMore(); size++) {
    const head = readVarint();
    if (head != 0) key = readSpan(head - 1);
    expect(key != SAME_KEY);
    setSpan(members, size, memberOf(key, readText()));
  }
  lastKeyRead = key;
  return size;
}
