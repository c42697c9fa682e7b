// The copy that every LZ77 decoder makes from its own earlier output.
import { VECTOR_BYTES } from '../core/bytes';

/** The match may overlap its own output, which repeats a pattern. Overwrites up to 16 bytes after it. */
export function copyMatch(to: usize, distance: usize, length: usize): void {
  const end = to + length;
  let out = to;
  let step = distance;
  // Each copy doubles the stretch that holds the pattern, until a whole vector can be moved at a time.
  for (; step < VECTOR_BYTES && out < end; step <<= 1) {
    v128.store(out, v128.load(out - step));
    out += step;
  }
  for (; out < end; out += VECTOR_BYTES) v128.store(out, v128.load(out - step));
}

/** Above this, the call to `memory.copy` pays for itself. */
const LONG_LITERAL_BYTES: usize = 256;

/** Reads and overwrites up to 16 bytes after the copy. */
export function copyLiteral(to: usize, from: usize, length: usize): void {
  if (length > LONG_LITERAL_BYTES) memory.copy(to, from, length);
  else for (let done: usize = 0; done < length; done += VECTOR_BYTES) v128.store(to + done, v128.load(from + done));
}
