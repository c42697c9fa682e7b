// The bytes that a kernel function is given beside its arguments. A plan holds their source, and each task compiles it.
import { encodeTuple } from '../../kernel/tuples.js';
import { encodeRegex } from '../../regex/encode.js';
import { parseRegex } from '../../regex/parse.js';

export function encodeFunctionData(name: string, data: (string | null)[]): Uint8Array {
  if (name.startsWith('regexp')) return encodeRegex(parseRegex(data[0]!, 'java'), data.slice(1).map(Number));
  if (name === 'formatTimeAs' || name === 'parseTimeAs') return Buffer.from(data[0]!, 'latin1');
  return encodeTuple(data);
}
