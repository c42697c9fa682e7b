// Walks Thrift's compact protocol. Nothing is allocated, so no declared size can cost more than the bytes that follow it.
import { Damage } from './abi';
import { ByteCursor, readByte, readVarint, readZigzag, skipBytes } from './cursor';
import { damaged } from './damage';

export enum ThriftType {
  Stop,
  True,
  False,
  Byte,
  Int16,
  Int32,
  Int64,
  Double,
  Binary,
  List,
  Set,
  Map,
  Struct,
}

const TYPE_MASK: u32 = 15;
const LONG_LIST: u32 = 15;
/** Parquet's own structures nest eight deep. */
const MAX_DEPTH = 32;

/** Of the field or the list elements whose header was read last. */
export let thriftType: ThriftType = ThriftType.Stop;

/** Reads a field's header and returns its id, or 0 at the end of the struct. */
export function nextField(cursor: ByteCursor, previous: i32): i32 {
  const header = readByte(cursor);
  thriftType = header & TYPE_MASK;
  if (thriftType == ThriftType.Stop) return 0;
  return header > TYPE_MASK ? previous + <i32>(header >> 4) : <i32>readZigzag(cursor);
}

export function readListSize(cursor: ByteCursor): u32 {
  const header = readByte(cursor);
  thriftType = header & TYPE_MASK;
  const size = header >> 4 == LONG_LIST ? readVarint(cursor) : <u64>(header >> 4);
  if (size <= <u64>(cursor.end - cursor.at)) return <u32>size;
  cursor.overrun = true;
  return 0;
}

export function skipValue(cursor: ByteCursor, type: ThriftType, damage: Damage, depth: i32 = 0): void {
  if (depth > MAX_DEPTH) damaged(damage);
  if (type >= ThriftType.Int16 && type <= ThriftType.Int64) {
    readVarint(cursor);
  } else if (type == ThriftType.Struct) {
    while (nextField(cursor, 1) != 0) skipValue(cursor, thriftType, damage, depth + 1);
  } else if (type == ThriftType.Binary) {
    skipBytes(cursor, readVarint(cursor));
  } else if (type == ThriftType.List) {
    let left = readListSize(cursor);
    // In a list a boolean has a byte of its own.
    const element: ThriftType = thriftType < ThriftType.Byte ? ThriftType.Byte : thriftType;
    for (; left > 0 && !cursor.overrun; left--) skipValue(cursor, element, damage, depth + 1);
  } else if (type == ThriftType.Byte || type == ThriftType.Double) {
    skipBytes(cursor, type == ThriftType.Byte ? 1 : sizeof<f64>());
  } else if (type != ThriftType.True && type != ThriftType.False) {
    damaged(damage);
  }
}
