// A position in a stretch of bytes, and the variable-length integers that Parquet and Thrift share.
import { byteAt } from '../../core/ascii';

const MORE_BIT: u32 = 0x80;

@unmanaged
export class ByteCursor {
  at: usize;
  end: usize;
  /** Something was read past the end, and given as zero. */
  overrun: bool;
}

export function aim(cursor: ByteCursor, start: usize, end: usize): void {
  cursor.at = start;
  cursor.end = end;
  cursor.overrun = false;
}

// @inline
export function readByte(cursor: ByteCursor): u32 {
  if (cursor.at < cursor.end) return byteAt(cursor.at++);
  cursor.overrun = true;
  return 0;
}

/** Returns where the bytes start. */
export function skipBytes(cursor: ByteCursor, count: u64): usize {
  const start = cursor.at;
  if (count > <u64>(cursor.end - start)) cursor.overrun = true;
  cursor.at = cursor.overrun ? cursor.end : start + <usize>count;
  return start;
}

export function readVarint(cursor: ByteCursor): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 64; shift += 7) {
    const byte = readByte(cursor);
    value |= (<u64>(byte & ~MORE_BIT)) << shift;
    if (byte < MORE_BIT) break;
  }
  return value;
}

export function readZigzag(cursor: ByteCursor): i64 {
  const folded = readVarint(cursor);
  return (<i64>(folded >> 1)) ^ -(<i64>(folded & 1));
}
