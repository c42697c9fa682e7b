// Two bump allocators: one for what lasts as long as the instance, one for what lasts a batch.
// The host reuses memory between instances, so nothing is zero until it is filled.
import { Fault } from './abi';
import { fail } from './host';

const PAGE_BITS: u64 = 16;
const ALIGNMENT: u64 = 16;
/** Kept free above the last block, because vector loads and stores run past the end of a text. */
const OVERRUN_BYTES: u64 = 256;
const ADDRESS_SPACE: u64 = 0xffff0000;
/** Smaller blocks are not worth keeping for reuse. */
const MIN_SPARE_BYTES: usize = 65536;
/** A smaller memory grows fourfold, and a larger one doubles. */
const QUADRUPLED_PAGES = 4096;
const FIRST_SCRATCH_BYTES: usize = 262144;

@unmanaged
class Spare {
  next: Spare | null;
  bytes: usize;
}

let top: u64 = 0;
let limit: u64 = ADDRESS_SPACE;
let spare: Spare | null = null;

export function limitMemory(bytes: f64): void {
  limit = min(<u64>bytes, ADDRESS_SPACE);
}

export function allocate(wanted: usize): usize {
  const bytes = aligned(<u64>wanted);
  const reused = spare;
  if (reused !== null && bytes + <u64>offsetof<Spare>() <= <u64>reused.bytes) {
    reused.bytes -= <usize>bytes;
    if (reused.bytes < MIN_SPARE_BYTES) spare = reused.next;
    return changetype<usize>(reused) + reused.bytes;
  }
  const block = max(top, aligned(<u64>__heap_base));
  top = block + bytes;
  growTo(top + OVERRUN_BYTES);
  return <usize>block;
}

export function allocateZeroed(bytes: usize): usize {
  const block = allocate(bytes);
  memory.fill(block, 0, bytes);
  return block;
}

/** A zeroed instance of an unmanaged class. */
export function create<T>(): T {
  return changetype<T>(allocateZeroed(offsetof<T>()));
}

/** Gives back a block that has been outgrown. Later blocks are cut from it, since its pages are already mapped. */
export function release(block: usize, bytes: usize): void {
  if (bytes < MIN_SPARE_BYTES) return;
  const freed = changetype<Spare>(block);
  freed.next = spare;
  freed.bytes = bytes & ~(<usize>ALIGNMENT - 1);
  spare = freed;
}

/** A size worked out in 64 bits, refused if no block could have it. */
export function checkedSize(bytes: u64): usize {
  if (bytes > limit) fail(Fault.OutOfMemory);
  return <usize>bytes;
}

function aligned(bytes: u64): u64 {
  return (bytes + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
}

/** In large steps, because each growth may cost the host a garbage collection, while untouched pages cost nothing. */
function growTo(bytes: u64): void {
  if (bytes > limit) fail(Fault.OutOfMemory);
  const pages = memory.size();
  const needed = <i32>(bytes >> PAGE_BITS) + 1 - pages;
  if (needed <= 0) return;
  if (memory.grow(max(needed, pages < QUADRUPLED_PAGES ? 3 * pages : pages)) < 0 && memory.grow(needed) < 0)
    fail(Fault.OutOfMemory);
}

let scratchStart: usize = 0;
let scratchTop: usize = 0;
let scratchEnd: usize = 0;

/** Memory that lasts until the next batch. At least 16 bytes after it may be overwritten until the next call. */
// @inline
export function scratch(bytes: usize): usize {
  if (bytes >= scratchEnd - scratchTop) growScratch(bytes);
  const block = scratchTop;
  scratchTop = block + bytes;
  return block;
}

/** Aligned for vectors and typed arrays, with room of its own for a loop to run two vectors past the end. */
export function scratchArray(count: u32, itemBytes: usize): usize {
  const block = scratch(checkedSize(<u64>count * <u64>itemBytes + 3 * ALIGNMENT));
  return <usize>aligned(<u64>block);
}

/** A zeroed instance of an unmanaged class, until the next batch. */
export function createInScratch<T>(): T {
  const block = scratch(offsetof<T>());
  for (let done: usize = 0; done < offsetof<T>(); done += <usize>ALIGNMENT) v128.store(block + done, i64x2.splat(0));
  return changetype<T>(block);
}

export function scratchPosition(): usize {
  return scratchTop;
}

/** Frees what was taken since `scratchPosition` gave this. */
export function rewindScratch(position: usize): void {
  scratchTop = position >= scratchStart && position <= scratchEnd ? position : scratchStart;
}

export function hostScratch(bytes: usize): usize {
  return scratch(bytes);
}

/** Hands back the unused end of the latest scratch block. */
// @inline
export function trimScratch(end: usize): void {
  scratchTop = end;
}

export function clearScratch(): void {
  scratchTop = scratchStart;
}

/** The outgrown block is left as it is: this batch still points into it. */
function growScratch(bytes: usize): void {
  const size = checkedSize(max(<u64>FIRST_SCRATCH_BYTES, ((<u64>(scratchEnd - scratchStart)) << 1) + <u64>bytes));
  scratchStart = scratchTop = allocate(size + <usize>OVERRUN_BYTES);
  scratchEnd = scratchStart + size;
}
