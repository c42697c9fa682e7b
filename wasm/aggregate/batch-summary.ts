// The sum and the extremes of a whole batch, for when all its rows are in one group.
import { VECTOR_BYTES } from '../core/bytes';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { WORD_BYTES, wordAt } from '../core/vector';

/** The words of a batch cannot overflow their sum while each is within two to this power of zero. */
const SMALL_BITS = 46;
const SMALL_BIAS: i64 = 1 << SMALL_BITS;
const ENTRIES_PER_VECTOR = 4;

export let batchSum: i64 = 0;
export let batchMin: i64 = 0;
export let batchMax: i64 = 0;

export function isOneGroup(entries: usize, rows: i32): bool {
  const first = i32x4.splat(<i32>positionAt(entries, 0));
  const last = entries + <usize>(rows - ENTRIES_PER_VECTOR) * POSITION_BYTES;
  if (rows < ENTRIES_PER_VECTOR || v128.any_true(v128.xor(v128.load(last), first))) return false;
  for (let at = entries; at < last; at += VECTOR_BYTES) if (v128.any_true(v128.xor(v128.load(at), first))) return false;
  return true;
}

/** Sets `batchSum`. Returns false if some word is null, boxed or large. */
export function sumSmallWords(words: usize, rows: i32): bool {
  const biases = i64x2.splat(SMALL_BIAS);
  const odd = rows & 1 ? wordAt(words, rows - 1) : 0;
  let sums = i64x2.replace_lane(i64x2.splat(0), 0, odd);
  let bits = i64x2.add(sums, biases);
  for (let at = words, end = words + <usize>(rows & ~1) * WORD_BYTES; at < end; at += VECTOR_BYTES) {
    sums = i64x2.add(sums, v128.load(at));
    bits = v128.or(bits, i64x2.add(v128.load(at), biases));
  }
  batchSum = i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1);
  return !v128.any_true(i64x2.shr_u(bits, SMALL_BITS + 1));
}

/** Sets `batchMin` and `batchMax`. */
export function findExtremeWords(words: usize, rows: i32): void {
  let least = i64x2.splat(wordAt(words, rows - 1));
  let greatest = least;
  for (let at = words, end = words + <usize>(rows & ~1) * WORD_BYTES; at < end; at += VECTOR_BYTES) {
    const pair = v128.load(at);
    least = v128.bitselect(pair, least, i64x2.lt_s(pair, least));
    greatest = v128.bitselect(pair, greatest, i64x2.gt_s(pair, greatest));
  }
  batchMin = min(i64x2.extract_lane(least, 0), i64x2.extract_lane(least, 1));
  batchMax = max(i64x2.extract_lane(greatest, 0), i64x2.extract_lane(greatest, 1));
}
