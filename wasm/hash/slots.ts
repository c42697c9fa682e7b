// The index of a table: buckets of four hashes followed by their four entries' addresses, 0 for none.
// One vector comparison searches a bucket, so a collision costs no branch. A full bucket spills into the next.
import { allocate, checkedSize } from '../core/memory';

export const SLOTS_PER_BUCKET: u32 = 4;
export const BUCKET_BYTES: usize = 32;
const ENTRIES_AT: usize = 16;
const LAST_LANE: u32 = 8;

export function newBuckets(count: u32): usize {
  const bytes = checkedSize(<u64>count * BUCKET_BYTES);
  // Aligned, so that no bucket lies across two cache lines.
  const buckets = (allocate(bytes + BUCKET_BYTES) + BUCKET_BYTES - 1) & ~(BUCKET_BYTES - 1);
  memory.fill(buckets, 0, bytes);
  return buckets;
}

/** `mask` is the offset of the last bucket. */
// @inline
export function bucketFor(buckets: usize, mask: usize, hash: u32): usize {
  return buckets + ((<usize>hash * BUCKET_BYTES) & mask);
}

// @inline
export function nextBucket(buckets: usize, mask: usize, bucket: usize): usize {
  return buckets + ((bucket - buckets + BUCKET_BYTES) & mask);
}

// @inline
export function lanesWithHash(bucket: usize, hash: u32): u32 {
  return <u32>i32x4.bitmask(i32x4.eq(v128.load(bucket), i32x4.splat(hash)));
}

// @inline
export function emptyLanes(bucket: usize): u32 {
  return <u32>i32x4.bitmask(i32x4.eq(v128.load(bucket, ENTRIES_AT), i32x4.splat(0)));
}

/** The slot of the lowest of some lanes. */
// @inline
export function slotAt(bucket: usize, lanes: u32): usize {
  return bucket + <usize>ctz(lanes) * sizeof<u32>();
}

// @inline
export function entryIn(slot: usize): usize {
  return <usize>load<u32>(slot, ENTRIES_AT);
}

// @inline
export function setSlot(slot: usize, hash: u32, entry: usize): void {
  store<u32>(slot, hash);
  store<u32>(slot, entry, ENTRIES_AT);
}

/** Nearly always the entry of a known key with the hash at `hashAt`; otherwise some other entry, or 0. */
// @inline
export function likelyEntry(buckets: usize, mask: usize, hashAt: usize): usize {
  const bucket = bucketFor(buckets, mask, load<u32>(hashAt));
  const lanes = <u32>i32x4.bitmask(i32x4.eq(v128.load(bucket), v128.load32_splat(hashAt)));
  return entryIn(slotAt(bucket, lanes | LAST_LANE));
}

/** Moves every slot to a larger index. The entries themselves are not touched. */
export function rehash(from: usize, fromMask: usize, buckets: usize, mask: usize): void {
  for (let old = from; old <= from + fromMask; old += BUCKET_BYTES) {
    for (let slot = old; slot < old + ENTRIES_AT && entryIn(slot) != 0; slot += sizeof<u32>()) {
      const hash = load<u32>(slot);
      let bucket = bucketFor(buckets, mask, hash);
      while (entryIn(slotAt(bucket, LAST_LANE)) != 0) bucket = nextBucket(buckets, mask, bucket);
      setSlot(slotAt(bucket, emptyLanes(bucket)), hash, entryIn(slot));
    }
  }
}
