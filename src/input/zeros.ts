// When a log is rotated by copy and truncate, a writer that does not append goes on at its old offset, and the file
// begins with zeros, perhaps gigabytes of them.
import type { ByteStream } from '../storage/types.js';
import { Head, readFully } from './streams.js';

/** UTF-32 text may begin with three. */
const FEWEST_ZEROS = 4;
const READ_BYTES = 256 * 1024;

export function beginsWithZeros({ bytes }: Head): boolean {
  return bytes.length >= FEWEST_ZEROS && bytes.readUInt32LE(0) === 0;
}

/** The head of what follows the zeros, and its offset. Undefined if nothing does. */
export async function afterZeros(source: ByteStream): Promise<{ head: Head; offset: number } | undefined> {
  const zeros = Buffer.alloc(READ_BYTES);
  const buffer = Buffer.allocUnsafe(READ_BYTES);
  for (let offset = 0, count; (count = await readFully(source, buffer)) > 0; offset += count) {
    if (zeros.compare(buffer, 0, count, 0, count) === 0) continue;
    const first = buffer.findIndex((byte) => byte !== 0);
    let rest = buffer.subarray(first, count);
    const read = (into: Uint8Array): number | Promise<number> => {
      if (rest.length === 0) return source.read(into);
      const copied = rest.copy(into);
      rest = rest.subarray(copied);
      return copied;
    };
    return { head: new Head({ read, close: () => source.close() }), offset: offset + first };
  }
  return undefined;
}
