// Tuples as the kernel writes them: texts with a separator between them, and one byte for a null.
import { KEY_SEPARATOR, NULL_BYTE } from '../../wasm/core/abi.js';
import { decodeText, MAX_BYTES_PER_UNIT, writeText } from './text.js';

export function decodeTuple(bytes: Buffer, start = 0, end = bytes.length): (string | null)[] {
  const parts: (string | null)[] = [];
  // One call into Node for the whole tuple, from which the parts that are ASCII are cut.
  const whole = bytes.toString('latin1', start, end);
  for (let from = start, at = start, allBits = 0; at <= end; at++) {
    if (at < end && bytes[at] !== KEY_SEPARATOR) {
      allBits |= bytes[at]!;
      continue;
    }
    if (allBits < 0x80) parts.push(whole.slice(from - start, at - start));
    else parts.push(bytes[from] === NULL_BYTE ? null : decodeText(bytes, from, at));
    from = at + 1;
    allBits = 0;
  }
  return parts;
}

export function encodeTuple(parts: readonly (string | null)[]): Buffer {
  const room = parts.reduce((bytes, part) => bytes + 1 + (part === null ? 1 : part.length * MAX_BYTES_PER_UNIT), 0);
  const bytes = Buffer.allocUnsafe(room);
  let at = 0;
  for (const [index, part] of parts.entries()) {
    if (index > 0) bytes[at++] = KEY_SEPARATOR;
    if (part === null) bytes[at++] = NULL_BYTE;
    else at = writeText(part, bytes, at);
  }
  return bytes.subarray(0, at);
}
