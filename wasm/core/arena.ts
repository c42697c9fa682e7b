// Memory that is freed all at once: what a task has accumulated, until it spills.
import { copyOver, VECTOR_BYTES } from './bytes';
import { allocate } from './memory';
import { isNullText, lengthOf, span, Span, startOf } from './span';

const FIRST_BLOCK_BYTES: usize = 16384;
const MAX_BLOCK_BYTES: usize = 1048576;
const ALIGNMENT: usize = 8;

@unmanaged
class Block {
  next: Block | null;
  bytes: usize;
}

@unmanaged
export class Arena {
  first: Block | null;
  /** Blocks after this one are free: they were left by `resetArena`. */
  current: Block | null;
  top: usize;
  end: usize;
  usedBytes: u64;
}

/** At least a vector's bytes after the result may be overwritten until the next call. */
export function allocateIn(arena: Arena, wanted: usize): usize {
  const bytes = (wanted + ALIGNMENT - 1) & ~(ALIGNMENT - 1);
  if (arena.end - arena.top < bytes) nextBlock(arena, bytes);
  arena.top += bytes;
  arena.usedBytes += <u64>bytes;
  return arena.top - bytes;
}

export function allocateZeroedIn(arena: Arena, bytes: usize): usize {
  const block = allocateIn(arena, bytes);
  memory.fill(block, 0, bytes);
  return block;
}

/** A zeroed instance of an unmanaged class. */
export function createIn<T>(arena: Arena): T {
  const block = allocateIn(arena, offsetof<T>());
  for (let done: usize = 0; done < offsetof<T>(); done += ALIGNMENT) store<u64>(block + done, 0);
  return changetype<T>(block);
}

export function copyTextTo(arena: Arena, text: Span): Span {
  if (isNullText(text)) return text;
  const length = lengthOf(text);
  // An empty text needs an address too.
  const copy = allocateIn(arena, max<usize>(length, 1));
  copyOver(copy, startOf(text), length);
  return span(copy, copy + length);
}

/** Frees everything, and keeps the blocks for what comes next. */
export function resetArena(arena: Arena): void {
  arena.current = null;
  arena.top = arena.end = 0;
  arena.usedBytes = 0;
}

function nextBlock(arena: Arena, needed: usize): void {
  const current = arena.current;
  let block: Block | null = current !== null ? current.next : arena.first;
  if (block === null || block.bytes < needed) {
    const bytes = max(current !== null ? min(current.bytes, MAX_BLOCK_BYTES / 2) * 2 : FIRST_BLOCK_BYTES, needed);
    const fresh = changetype<Block>(allocate(offsetof<Block>() + bytes + VECTOR_BYTES));
    fresh.next = block;
    fresh.bytes = bytes;
    if (current !== null) current.next = fresh;
    else arena.first = fresh;
    block = fresh;
  }
  arena.current = block;
  arena.top = changetype<usize>(block) + offsetof<Block>();
  arena.end = arena.top + block.bytes;
}
