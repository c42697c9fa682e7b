// A segment that goes from a kernel to its delta. A long one is encoded twice, to be measured and to be written, because
// that costs less than the memory for a copy.
import type { Kernel } from '../../kernel/kernel.js';
import type { AnySegment } from '../../protocol/delta.js';

const MAX_COPIED_BYTES = 256 * 1024;

/** `encode` gives views of the kernel's output. What it encodes must not change until the segment has been read. */
export function kernelSegment(kernel: Kernel, encode: () => Iterable<Uint8Array>): AnySegment {
  const copies: Buffer[] = [];
  let [length, checksum] = [0, 0];
  for (const piece of encode()) {
    length += piece.length;
    checksum = kernel.crc32(piece.byteOffset, piece.byteOffset + piece.length, checksum);
    if (length <= MAX_COPIED_BYTES) copies.push(Buffer.from(piece));
  }
  if (length <= MAX_COPIED_BYTES) return copies.length === 1 ? copies[0]! : Buffer.concat(copies);

  const release = kernel.hold();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    try {
      yield* encode();
    } finally {
      release();
    }
  }
  return { length, checksum, chunks: chunks() };
}
