// A block of memory that is reused from page to page, and grows to the largest.
import { allocate, release } from '../../core/memory';
import { Damage, MAX_PAGE_BYTES, PAGE_PADDING } from './abi';
import { damaged } from './damage';

@unmanaged
export class PageBuffer {
  start: usize;
  capacity: usize;
}

/** Makes room for so many bytes, keeping the first `kept`, and returns the start. */
export function reserve(buffer: PageBuffer, bytes: u64, kept: usize = 0): usize {
  if (bytes < <u64>buffer.capacity) return buffer.start;
  if (bytes > <u64>MAX_PAGE_BYTES) damaged(Damage.TooLarge);
  // A quarter more, since the pages of a column are alike but seldom equal.
  const capacity = max(<usize>(bytes + (bytes >> 2)) + 1, kept * 2);
  const start = allocate(capacity + PAGE_PADDING);
  memory.copy(start, buffer.start, kept);
  release(buffer.start, buffer.capacity);
  buffer.start = start;
  buffer.capacity = capacity;
  return start;
}
