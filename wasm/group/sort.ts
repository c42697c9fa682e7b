// A stable sort of items by their records' keys. It sorts by eight bytes at a time, which lie in the items themselves,
// and goes on to the next eight within each run of equal ones.
import { compareBytes, MASKS, VECTOR_BYTES } from '../core/bytes';
import { WORD_BYTES } from '../core/vector';

/** An item is eight bytes of a key, as a number, and its record's address. */
export const ITEM_BYTES: usize = 12;
const RECORD_AT: usize = 8;
/** A record starts with its key's length and its key. */
export const RECORD_KEY_AT: usize = 4;

/** Keys that agree this far are compared in full, which bounds the recursion. */
const MAX_DEPTH_BYTES: usize = 256;
const INSERTION_SORT_ITEMS: usize = 8;

// @inline
export function recordOf(item: usize): usize {
  return <usize>load<u32>(item, RECORD_AT);
}

// @inline
export function setRecord(item: usize, record: usize): void {
  store<u32>(item, record, RECORD_AT);
}

// @inline
export function recordKeyLength(record: usize): usize {
  return <usize>load<u32>(record);
}

/** `spare` has as much room as the items. */
export function sortItems(start: usize, end: usize, spare: usize, depth: usize = 0): void {
  const inFull = depth >= MAX_DEPTH_BYTES;
  if (!loadPrefixes(start, end, depth) || inFull) {
    memory.copy(spare, start, end - start);
    mergeSort(start, spare, end - start, inFull);
  }
  for (let run = start; run < end && !inFull;) {
    let runEnd = run + ITEM_BYTES;
    while (runEnd < end && load<u64>(runEnd) == load<u64>(run)) runEnd += ITEM_BYTES;
    if (runEnd - run > ITEM_BYTES && hasKeyBeyond(run, runEnd, depth))
      sortItems(run, runEnd, spare, depth + WORD_BYTES);
    run = runEnd;
  }
}

/** A key that ends among its eight bytes is padded with zeros, and needs one more look only if another has zeros there. */
function hasKeyBeyond(start: usize, end: usize, depth: usize): bool {
  const firstLength = recordKeyLength(recordOf(start));
  if (firstLength > depth + WORD_BYTES) return true;
  for (let item = start; item < end; item += ITEM_BYTES)
    if (recordKeyLength(recordOf(item)) != firstLength) return true;
  return false;
}

/** Returns whether they are in order already. */
function loadPrefixes(start: usize, end: usize, depth: usize): bool {
  let previous: u64 = 0;
  let isSorted = true;
  for (let item = start; item < end; item += ITEM_BYTES) {
    const record = recordOf(item);
    const skipped = min(recordKeyLength(record), depth);
    const length = min(recordKeyLength(record) - skipped, WORD_BYTES);
    const prefix = bswap<u64>(load<u64>(record + skipped, RECORD_KEY_AT) & load<u64>(VECTOR_BYTES - length, MASKS));
    store<u64>(item, prefix);
    if (prefix < previous) isSorted = false;
    previous = prefix;
  }
  return isSorted;
}

// @inline
function precedes(a: usize, b: usize, inFull: bool): bool {
  return inFull ? keyPrecedes(recordOf(a), recordOf(b)) : load<u64>(a) < load<u64>(b);
}

function keyPrecedes(a: usize, b: usize): bool {
  return compareBytes(a + RECORD_KEY_AT, recordKeyLength(a), b + RECORD_KEY_AT, recordKeyLength(b)) < 0;
}

// @inline
function copyItem(to: usize, from: usize): void {
  store<u64>(to, load<u64>(from));
  setRecord(to, recordOf(from));
}

/** Depth first, so that the items being merged stay in the caches. Both arrays start out equal. */
function mergeSort(to: usize, from: usize, bytes: usize, inFull: bool): void {
  if (bytes <= INSERTION_SORT_ITEMS * ITEM_BYTES) {
    for (let done = ITEM_BYTES; done < bytes; done += ITEM_BYTES) {
      let at = to + done;
      for (; at > to && precedes(from + done, at - ITEM_BYTES, inFull); at -= ITEM_BYTES) copyItem(at, at - ITEM_BYTES);
      copyItem(at, from + done);
    }
    return;
  }
  const half = (bytes / ITEM_BYTES / 2) * ITEM_BYTES;
  mergeSort(from, to, half, inFull);
  mergeSort(from + half, to + half, bytes - half, inFull);
  let left = from;
  let right = from + half;
  let out = to;
  for (; left < from + half && right < from + bytes; out += ITEM_BYTES) {
    const takesRight = precedes(right, left, inFull);
    copyItem(out, select<usize>(right, left, takesRight));
    right += <usize>takesRight * ITEM_BYTES;
    left += <usize>!takesRight * ITEM_BYTES;
  }
  for (let rest = left < from + half ? left : right; out < to + bytes; out += ITEM_BYTES, rest += ITEM_BYTES)
    copyItem(out, rest);
}
