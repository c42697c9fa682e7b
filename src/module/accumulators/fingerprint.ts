// A quick 32-bit hash of any value, which is the same wherever the value is made.
import { crc32 } from '../../checksum.js';

/** Below this depth each object is hashed once, which ends cycles. Above it that would cost more than it saves. */
const UNTRACKED_DEPTH = 3;
/** A linked structure is followed no further, so that it cannot overflow the stack. */
const MAX_DEPTH = 100;
const GOLDEN_RATIO = 0x9e3779b9;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/** Takes a word into a hash, through MurmurHash3's finaliser. */
export function mix(hash: number, word: number): number {
  let mixed = ((hash ^ word) + GOLDEN_RATIO) | 0;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

export function mixNumber(hash: number, number: number): number {
  // NaN has many bit patterns.
  if (Number.isNaN(number)) return mix(hash, -1);
  double[0] = number;
  return mix(mix(hash, doubleWords[0]!), doubleWords[1]!);
}

export function mixText(hash: number, text: string): number {
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, GOLDEN_RATIO) + text.charCodeAt(index)) | 0;
  return mix(hash, text.length);
}

/** Functions and undefined properties are left out: two compilers make them differently from the same source. */
export function fingerprint(root: unknown): number {
  const seen = new Set<object>();
  function visit(hash: number, value: unknown, depth: number): number {
    if (typeof value === 'number') return mixNumber(hash, value);
    if (typeof value === 'string') return mixText(hash, value);
    if (typeof value === 'function') return mix(hash, 0);
    if (typeof value !== 'object' || value === null) return mixText(~hash, String(value));
    if (depth > UNTRACKED_DEPTH && (depth > MAX_DEPTH || seen.size === seen.add(value).size)) return mix(hash, 1);
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) hash = visit(hash, value[index], depth + 1);
      return mix(hash, value.length);
    }
    if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return mix(hash, crc32(bytesOf(value)));
    if (value instanceof Map || value instanceof Set) return visit(hash, [...value], depth);
    if (value instanceof RegExp) return mixText(hash, String(value));
    if ('toJSON' in value && typeof value.toJSON === 'function') return visit(hash, value.toJSON(), depth + 1);
    // Summed, since compilers also differ in the order of a class's fields.
    let sum = 0;
    for (const name in value) {
      const member = (value as Record<string, unknown>)[name];
      if (member !== undefined) sum = (sum + visit(mixText(0, name), member, depth + 1)) | 0;
    }
    return mix(hash, sum);
  }
  return visit(0, root, 0);
}

export function bytesOf(data: ArrayBufferView | ArrayBuffer): Uint8Array {
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}
