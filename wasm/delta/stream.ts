// The bytes of a segment, on their way out and in. docs/delta-format.md describes them.
import { Fault } from '../core/abi';
import { copyOver, VECTOR_BYTES } from '../core/bytes';
import { fail } from '../core/host';
import { allocate, checkedSize, release } from '../core/memory';
import { span, Span } from '../core/span';

const MORE: u64 = 0x80;
const VARINT_BITS: u64 = 7;
export const MAX_VARINT_BYTES: usize = 10;
/** Far more than any job counts, and far less than the words that stand for boxed values. */
const MAX_COUNT: u64 = 1 << 53;
const FIRST_OUTPUT_BYTES: u64 = 65536;

let output: usize = 0;
let written: usize = 0;
let outputLimit: usize = 0;

export function beginOutput(): void {
  written = output;
}

export function outputStart(): usize {
  return output;
}

export function outputEnd(): usize {
  return written;
}

// @inline
function reserve(bytes: usize): void {
  if (outputLimit - written < bytes) growOutput(bytes);
}

function growOutput(bytes: usize): void {
  const used = written - output;
  const size = checkedSize(max(2 * <u64>used + <u64>bytes, FIRST_OUTPUT_BYTES));
  const grown = allocate(size);
  memory.copy(grown, output, used);
  release(output, outputLimit - output);
  output = grown;
  written = grown + used;
  outputLimit = grown + size;
}

// @inline
export function putVarint(out: usize, value: u64): usize {
  for (; value >= MORE; value >>= VARINT_BITS) store<u8>(out++, value | MORE);
  store<u8>(out, value);
  return out + 1;
}

// @inline
export function writeVarint(value: u64): void {
  reserve(MAX_VARINT_BYTES);
  written = putVarint(written, value);
}

/** The sign goes in the lowest bit. */
export function writeSigned(value: i64): void {
  writeVarint(<u64>((value << 1) ^ (value >> 63)));
}

export function writeByte(value: u32): void {
  reserve(1);
  store<u8>(written++, value);
}

/** Returns its end, and overwrites up to a vector's bytes after that. */
// @inline
export function putText(to: usize, start: usize, length: usize): usize {
  const out = putVarint(to, length);
  copyOver(out, start, length);
  return out + length;
}

// @inline
export function writeText(start: usize, length: usize): void {
  endWrite(putText(beginWrite(MAX_VARINT_BYTES + length), start, length));
}

export function writeBytes(start: usize, length: usize): void {
  memory.copy(beginWrite(length), start, length);
  written += length;
}

/** Where up to so many bytes may be put, with a vector's bytes to spare. */
// @inline
export function beginWrite(bytes: usize): usize {
  reserve(bytes + VECTOR_BYTES);
  return written;
}

// @inline
export function endWrite(at: usize): void {
  written = at;
}

let next: usize = 0;
let end: usize = 0;

export function beginReading(start: usize, stop: usize): void {
  next = start;
  end = stop;
}

// @inline
export function readPosition(): usize {
  return next;
}

// @inline
export function hasMore(): bool {
  return next < end;
}

// @inline
export function expect(condition: bool): void {
  if (!condition) fail(Fault.CorruptSegment);
}

// @inline
export function readByte(): u32 {
  expect(next < end);
  return <u32>load<u8>(next++);
}

// @inline
export function readVarint(): u64 {
  const first = <u64>readByte();
  return first < MORE ? first : readRest(first - MORE);
}

function readRest(low: u64): u64 {
  let value = low;
  for (let shift = VARINT_BITS, byte = MORE; byte >= MORE; shift += VARINT_BITS) {
    expect(shift < 64);
    byte = <u64>readByte();
    value |= (byte & (MORE - 1)) << shift;
  }
  return value;
}

/** A number of records or values. */
// @inline
export function readCount(): u64 {
  const count = readVarint();
  expect(count < MAX_COUNT);
  return count;
}

export function skipVarints(count: usize): void {
  for (let left = count; left > 0;) left -= <usize>(<u64>readByte() < MORE);
}

export function readSigned(): i64 {
  const value = readVarint();
  return (<i64>(value >> 1)) ^ -(<i64>(value & 1));
}

/** A count of things that take a byte or more each. */
// @inline
export function readLength(): usize {
  const length = readVarint();
  expect(length <= <u64>(end - next));
  return <usize>length;
}

/** Passes over bytes whose length `readLength` gave, and returns their address. */
// @inline
export function readBytes(length: usize): usize {
  next += length;
  return next - length;
}

// @inline
export function readSpan(length: u64): Span {
  expect(length <= <u64>(end - next));
  const start = readBytes(<usize>length);
  return span(start, next);
}

// @inline
export function readText(): Span {
  return readSpan(readVarint());
}
