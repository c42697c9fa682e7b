// Shortens a text without changing its CRC-32, by exclusive or alone, so that the host has little left to checksum.
//
// x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC's polynomial, and so is the same with every power times
// 128. A vector can therefore be taken off the front if it is added to the vectors 145, 183, 211 and 300 places on.
import { VECTOR_BYTES } from '../../core/bytes';

const SPAN_VECTORS: usize = 300;
/** The last so many vectors that were taken off. Each is stored twice, a ring apart, so that reads need not wrap. */
const RING_BYTES: usize = 512 * VECTOR_BYTES;
const RING = memory.data(2 * <i32>RING_BYTES, 16);
const FOLDED = memory.data(<i32>((SPAN_VECTORS + 2) * VECTOR_BYTES), 16);

export function foldedStart(): usize {
  return FOLDED;
}

// @inline
function withEarlier(bytes: v128, slot: usize): v128 {
  const near = v128.xor(
    v128.load(slot, RING_BYTES - 145 * VECTOR_BYTES),
    v128.load(slot, RING_BYTES - 183 * VECTOR_BYTES),
  );
  const far = v128.xor(
    v128.load(slot, RING_BYTES - 211 * VECTOR_BYTES),
    v128.load(slot, RING_BYTES - 300 * VECTOR_BYTES),
  );
  return v128.xor(v128.xor(bytes, near), far);
}

// @inline
function keep(slot: usize, bytes: v128): void {
  v128.store(slot, bytes);
  v128.store(slot, bytes, RING_BYTES);
}

/**
 * For a text of more than 301 vectors that follows one with the checksum `earlier`. Writes under 301 vectors from
 * `foldedStart` on, and returns their end. Their CRC from a register of zero is the checksum of both texts.
 */
export function foldForCrc(start: usize, end: usize, earlier: u32): usize {
  const foldedBytes = ((end - start) & ~(VECTOR_BYTES - 1)) - SPAN_VECTORS * VECTOR_BYTES;
  memory.fill(RING, 0, RING_BYTES);
  keep(RING, v128.xor(v128.load(start), i32x4(~earlier, 0, 0, 0)));
  for (let done = VECTOR_BYTES; done < foldedBytes; done += VECTOR_BYTES) {
    const slot = RING + (done & (RING_BYTES - 1));
    keep(slot, withEarlier(v128.load(start + done), slot));
  }
  for (let done = foldedBytes; done < end - start; done += VECTOR_BYTES) {
    const slot = RING + (done & (RING_BYTES - 1));
    v128.store(FOLDED + done - foldedBytes, withEarlier(v128.load(start + done), slot));
    keep(slot, i64x2.splat(0));
  }
  return FOLDED + (end - start) - foldedBytes;
}
