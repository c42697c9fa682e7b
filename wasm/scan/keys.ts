// The keys that a JSON or logfmt layer looks for, as a tree with one node for each object on the way to a field.
import { byteAt, CASE_BIT, isLetter, QUOTE } from '../core/ascii';
import { find, isAscii, sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { allocate, allocateZeroed, create } from '../core/memory';
import { JsonIndex } from './json-index';
import { Column } from './layer';

const BUCKET_BITS: u32 = 8;
const HASH_MULTIPLIER: u32 = 0x9e3779b1;
/** The two bytes that are hashed, and their case bits. */
const HASHED_BYTES: u32 = 0xffff;
const HASHED_CASE_BITS: u32 = 0x2020;
const QUOTES_BYTES: usize = 2;
/** A pattern is a vector of bits to set in the text, and the vector that must result. */
const PATTERN_BYTES: usize = 2 * VECTOR_BYTES;

/** Its patterns follow it. They match the key in its quotes from the end backwards, 16 bytes each. */
@unmanaged
export class Key {
  nextInBucket: Key | null;
  nextInNode: Key | null;
  /** The keys that are wanted within its value, and the column that wants the value itself. */
  child: KeyNode | null;
  column: Column | null;
  text: usize;
  length: usize;
  anyCase: bool;
}
const PATTERNS_AT: usize = 32;

/** A hash table of keys follows it. */
@unmanaged
export class KeyNode {
  keys: Key | null;
}
const BUCKETS_AT: usize = 4;

/** The syntax of a JSON or logfmt layer. */
@unmanaged
export class KeySet {
  /** Two trees, since one object may be reached by an exact key and by the same key in any case. */
  exact: KeyNode;
  anyCase: KeyNode;
  /** Members of the document around the records. */
  envelope: KeyNode;
  /** The keys that lead from a document to its records, one in each node. Null if documents are the records. */
  root: KeyNode | null;
  /** Some key is empty or has a quote, so none is compared as it is written. */
  hasOddKey: bool;
  hasNonAsciiKey: bool;
  index: JsonIndex | null;
}

export function addKeyNode(): KeyNode {
  return changetype<KeyNode>(allocateZeroed(BUCKETS_AT + (sizeof<u32>() << BUCKET_BITS)));
}

export function addKeySet(exact: KeyNode, anyCase: KeyNode, envelope: KeyNode, root: KeyNode | null): KeySet {
  const set = create<KeySet>();
  set.exact = exact;
  set.anyCase = anyCase;
  set.envelope = envelope;
  set.root = root;
  return set;
}

/** The text is the key between two quotes, with nothing escaped, and must stay in memory. */
export function addKey(
  set: KeySet,
  node: KeyNode,
  start: usize,
  end: usize,
  anyCase: bool,
  child: KeyNode | null,
  column: Column | null,
): void {
  const patterns = (end - start + VECTOR_BYTES - 1) / VECTOR_BYTES;
  const key = changetype<Key>(allocate(PATTERNS_AT + patterns * PATTERN_BYTES));
  key.child = child;
  key.column = column;
  key.text = start + 1;
  key.length = end - start - QUOTES_BYTES;
  key.anyCase = anyCase;
  writePatterns(changetype<usize>(key) + PATTERNS_AT, patterns, start, end, anyCase);
  key.nextInNode = node.keys;
  node.keys = key;
  const bucket = bucketOf(node, load<u32>(end - 3));
  key.nextInBucket = load<Key | null>(bucket);
  store<Key>(bucket, key);
  if (key.length == 0 || find(start + 1, end, splat(QUOTE)) < end - 1) set.hasOddKey = true;
  if (!isAscii(start, end)) set.hasNonAsciiKey = true;
}

function writePatterns(first: usize, patterns: usize, start: usize, end: usize, anyCase: bool): void {
  // The lanes before the opening quote match anything.
  memory.fill(first, 0xff, patterns * PATTERN_BYTES);
  for (let back: usize = 0; back < end - start; back++) {
    const byte = byteAt(end - 1 - back);
    const ignored = anyCase && isLetter(byte) ? CASE_BIT : 0;
    const lane = first + (back / VECTOR_BYTES) * PATTERN_BYTES + VECTOR_BYTES - 1 - (back % VECTOR_BYTES);
    store<u8>(lane, ignored);
    store<u8>(lane + VECTOR_BYTES, byte | ignored);
  }
}

/** `lastBytes` begins with the two bytes before a key's closing quote. */
// @inline
function bucketOf(node: KeyNode, lastBytes: u32): usize {
  const hash = (((lastBytes & HASHED_BYTES) | HASHED_CASE_BITS) * HASH_MULTIPLIER) >> (32 - BUCKET_BITS);
  return changetype<usize>(node) + BUCKETS_AT + <usize>hash * sizeof<u32>();
}

/** The wanted key whose closing quote is the byte before `end`. It has no escapes. Reads 16 bytes before its start. */
// @inline
export function keyEndingAt(node: KeyNode, end: usize, lastBytes: u32): Key | null {
  let key = load<Key | null>(bucketOf(node, lastBytes));
  while (key !== null) {
    if (matchesPattern(end - VECTOR_BYTES, changetype<usize>(key) + PATTERNS_AT)) {
      if (key.length <= VECTOR_BYTES - QUOTES_BYTES) break;
      if (matchesEarlierPatterns(key, end)) break;
    }
    key = key.nextInBucket;
  }
  return key;
}

// @inline
function matchesPattern(at: usize, pattern: usize): bool {
  return i8x16.all_true(i8x16.eq(v128.or(v128.load(at), v128.load(pattern)), v128.load(pattern, VECTOR_BYTES)));
}

// @inline
function matchesEarlierPatterns(key: Key, end: usize): bool {
  let pattern = changetype<usize>(key) + PATTERNS_AT + PATTERN_BYTES;
  let done = VECTOR_BYTES;
  while (done < key.length + QUOTES_BYTES && matchesPattern(end - done - VECTOR_BYTES, pattern)) {
    done += VECTOR_BYTES;
    pattern += PATTERN_BYTES;
  }
  return done >= key.length + QUOTES_BYTES;
}

/** The wanted key with this text, which may hold anything. */
export function keyNamed(node: KeyNode, start: usize, end: usize): Key | null {
  for (let key = node.keys; key !== null; key = key!.nextInNode) {
    if (key.length == end - start && isNamed(key, start)) return key;
  }
  return null;
}

/** The text has the key's length. */
// @inline
export function isNamed(key: Key, text: usize): bool {
  return sameBytes(key.text, text, key.length) || (key.anyCase && sameLetters(key.text, text, key.length));
}

function sameLetters(a: usize, b: usize, length: usize): bool {
  for (let offset: usize = 0; offset < length; offset++) {
    const byte = byteAt(a + offset);
    if (((byte ^ byteAt(b + offset)) & ~(isLetter(byte) ? CASE_BIT : 0)) != 0) return false;
  }
  return true;
}
