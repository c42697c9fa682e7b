// CRC-32, as zlib computes it. Loading `node:zlib` loads Node's streams, which a short job notices, so a
// process does its first few kilobytes here.

const PLAIN_BUDGET_BYTES = 16 * 1024;
const POLYNOMIAL = 0xedb88320;
/** What a further byte multiplies a checksum by. */
const X_TO_THE_8 = 0x00800000;

const TABLE = remainders();

let bytesSoFar = 0;
let zlib: typeof import('node:zlib') | undefined;

/** `earlier` is the checksum of the bytes that came before. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  // Some Node versions give a wrong CRC for an empty view that has no memory behind it.
  if (bytes.length === 0) return earlier;
  bytesSoFar += bytes.length;
  if (bytesSoFar > PLAIN_BUDGET_BYTES) return (zlib ??= process.getBuiltinModule('node:zlib')).crc32(bytes, earlier);
  const [table, { length }] = [TABLE, bytes];
  let remainder = ~earlier;
  for (let at = 0; at < length; at++) remainder = (remainder >>> 8) ^ table[(remainder ^ bytes[at]!) & 0xff]!;
  return ~remainder >>> 0;
}

/** The checksum of two texts one after the other, from that of each. */
export function joinedCrc32(first: number, second: number, secondLength: number): number {
  let shifted = first;
  for (let left = secondLength, power = X_TO_THE_8; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) shifted = product(shifted, power);
    power = product(power, power);
  }
  return (shifted ^ second) >>> 0;
}

/** Of two polynomials, modulo the CRC's. The highest bit of each is its constant term. */
function product(a: number, b: number): number {
  let sum = 0;
  for (let terms = a | 0, multiple = b; terms !== 0; terms <<= 1) {
    if (terms < 0) sum ^= multiple;
    multiple = (multiple >>> 1) ^ (multiple & 1 ? POLYNOMIAL : 0);
  }
  return sum;
}

/** Of every byte. They are linear, so only those of the eight single bits need a division. */
function remainders(): Int32Array {
  const table = new Int32Array(256);
  for (let bit = 128, remainder = 1; bit > 0; bit >>= 1) {
    remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
    for (let higher = 0; higher < 256; higher += 2 * bit) table[higher + bit] = table[higher]! ^ remainder;
  }
  return table;
}
