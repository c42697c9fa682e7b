// A growing hash table of texts. Slots hold a hash and an entry's address, so growing never touches the entries.
// Entries never move. They lie packed in their shard's chunks, so a shard is encoded by one walk through memory.
//
// An entry:  states | count (8) | key length (4) | key.  Its address is that of its count.
import { SHARD_BITS, SHARD_COUNT } from '../core/abi';
import { Arena } from '../core/arena';
import { copyOver, sameBytes, VECTOR_BYTES } from '../core/bytes';
import { Chunk, ChunkList, chunkWithRoom, contentOf } from '../core/chunks';
import { allocateZeroed, create, release } from '../core/memory';
import { span, Span } from '../core/span';
import {
  BUCKET_BYTES,
  bucketFor,
  emptyLanes,
  entryIn,
  lanesWithHash,
  newBuckets,
  nextBucket,
  rehash,
  setSlot,
  slotAt,
  SLOTS_PER_BUCKET,
} from './slots';

export const KEY_LENGTH_AT: usize = 8;
export const KEY_AT: usize = 12;

const ENTRY_ALIGNMENT: usize = 4;
const FIRST_BUCKETS: u32 = 256;
/** Up to this many buckets a table is kept an eighth full, which costs little there. A larger one gets half full. */
const SPARSE_BUCKETS: u32 = 2048;

@unmanaged
export class HashTable {
  buckets: usize;
  /** The offset of the last bucket. */
  mask: usize;
  size: u32;
  growAt: u32;
  stateBytes: usize;
  shards: usize;
  /** Where its entries lie. */
  arena: Arena;
}

export function newHashTable(arena: Arena, stateBytes: usize): HashTable {
  const table = create<HashTable>();
  table.arena = arena;
  table.stateBytes = stateBytes;
  table.shards = allocateZeroed(<usize>SHARD_COUNT * offsetof<ChunkList>());
  setBuckets(table, FIRST_BUCKETS);
  return table;
}

function setBuckets(table: HashTable, count: u32): void {
  table.buckets = newBuckets(count);
  table.mask = <usize>(count - 1) * BUCKET_BYTES;
  table.growAt = (count * SLOTS_PER_BUCKET) / (count <= SPARSE_BUCKETS ? 8 : 2);
}

/** Empties the table and keeps its index's memory. The owner of the arena frees the entries. */
export function clearHashTable(table: HashTable): void {
  if (table.size == 0) return;
  memory.fill(table.buckets, 0, table.mask + BUCKET_BYTES);
  memory.fill(table.shards, 0, <usize>SHARD_COUNT * offsetof<ChunkList>());
  table.size = 0;
}

/** What its index needs, beside the entries in the arena. */
export function indexBytes(table: HashTable): u64 {
  return (<u64>table.size * 2 * BUCKET_BYTES) / SLOTS_PER_BUCKET;
}

// @inline
export function shardOfHash(hash: u32): i32 {
  return <i32>(hash >> (32 - SHARD_BITS));
}

// @inline
function shardAt(table: HashTable, index: i32): ChunkList {
  return changetype<ChunkList>(table.shards + <usize>index * offsetof<ChunkList>());
}

// @inline
export function keyLengthOf(entry: usize): usize {
  return <usize>load<u32>(entry, KEY_LENGTH_AT);
}

// @inline
export function keyOf(entry: usize): Span {
  return span(entry + KEY_AT, entry + KEY_AT + keyLengthOf(entry));
}

// @inline
export function countOf(entry: usize): u64 {
  return load<u64>(entry);
}

// @inline
export function addCount(entry: usize, amount: u64): void {
  store<u64>(entry, load<u64>(entry) + amount);
}

// @inline
function hasKey(entry: usize, start: usize, length: usize): bool {
  return keyLengthOf(entry) == length && sameBytes(entry + KEY_AT, start, length);
}

/** The slot that holds the key, or the empty one where it belongs. */
// @inline
function findSlot(table: HashTable, hash: u32, start: usize, length: usize): usize {
  let bucket = bucketFor(table.buckets, table.mask, hash);
  for (; ; bucket = nextBucket(table.buckets, table.mask, bucket)) {
    const empty = emptyLanes(bucket);
    for (let lanes = lanesWithHash(bucket, hash) & ~empty; lanes != 0; lanes &= lanes - 1) {
      if (hasKey(entryIn(slotAt(bucket, lanes)), start, length)) return slotAt(bucket, lanes);
    }
    if (empty != 0) break;
  }
  return slotAt(bucket, emptyLanes(bucket));
}

/** The key's entry, or 0. */
export function lookUp(table: HashTable, hash: u32, start: usize, length: usize): usize {
  return entryIn(findSlot(table, hash, start, length));
}

/** The key's entry, which is made with a count of zero if there is none. */
export function insertEntry(table: HashTable, hash: u32, start: usize, length: usize): usize {
  const slot = findSlot(table, hash, start, length);
  return entryIn(slot) != 0 ? entryIn(slot) : fillSlot(table, slot, hash, start, length);
}

// @inline
function entryBytes(table: HashTable, keyLength: usize): usize {
  return (table.stateBytes + KEY_AT + keyLength + ENTRY_ALIGNMENT - 1) & ~(ENTRY_ALIGNMENT - 1);
}

// @inline
function fillSlot(table: HashTable, slot: usize, hash: u32, start: usize, length: usize): usize {
  const bytes = entryBytes(table, length);
  const chunk = chunkWithRoom(shardAt(table, shardOfHash(hash)), table.arena, bytes);
  const states = chunk.used;
  chunk.used = states + bytes;

  const entry = states + table.stateBytes;
  for (let at = states; at < entry; at += VECTOR_BYTES) v128.store(at, i64x2.splat(0));
  store<u64>(entry, 0);
  store<u32>(entry, length, KEY_LENGTH_AT);
  copyOver(entry + KEY_AT, start, length);
  setSlot(slot, hash, entry);
  if (++table.size > table.growAt) grow(table);
  return entry;
}

function grow(table: HashTable): void {
  const old = table.buckets;
  const oldMask = table.mask;
  setBuckets(table, 2 * <u32>(oldMask / BUCKET_BYTES + 1));
  rehash(old, oldMask, table.buckets, table.mask);
  release(old, oldMask + BUCKET_BYTES);
}

// To visit a shard: for each chunk from `firstChunk`, go from `firstEntry` by `nextEntry` while below `chunk.used`.

export function firstChunk(table: HashTable, shard: i32): Chunk | null {
  return shardAt(table, shard).first;
}

// @inline
export function firstEntry(table: HashTable, chunk: Chunk): usize {
  return contentOf(chunk) + table.stateBytes;
}

// @inline
export function nextEntry(table: HashTable, entry: usize): usize {
  return entry + entryBytes(table, keyLengthOf(entry));
}
