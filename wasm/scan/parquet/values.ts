// Decodes a page's values, in any encoding, into one of three stored forms: 32-bit items, 64-bit items or spans.
import { byteAt } from '../../core/ascii';
import { copyOver } from '../../core/bytes';
import { allocate, create, scratchArray } from '../../core/memory';
import { POSITION_BYTES, positionAt } from '../../core/positions';
import { setText } from '../../core/span';
import { WORD_BYTES } from '../../core/vector';
import { Damage, PAGE_PADDING, PARQUET_BATCH_ROWS, PhysicalType } from './abi';
import { AlpDecoder, beginAlp, readAlp } from './alp';
import { PageBuffer, reserve } from './buffer';
import { aim, ByteCursor, readByte, skipBytes } from './cursor';
import { damaged } from './damage';
import { beginDelta, DeltaDecoder, endOfDelta, readDelta } from './delta';
import { beginHybrid, HybridDecoder, readHybrid, treatAsPacked } from './hybrid';
import { PageEncoding } from './page-header';

export const LENGTH_BYTES: usize = 4;

@unmanaged
export class ValueDecoder extends ByteCursor {
  physical: PhysicalType;
  /** Of a value, if they are all alike. */
  width: u32;
  encoding: PageEncoding;
  hybrid: HybridDecoder;
  /** Integers, or the lengths of byte arrays. */
  delta: DeltaDecoder;
  prefixes: DeltaDecoder;
  alp: AlpDecoder;
  /** For BYTE_STREAM_SPLIT: the length of each stream. */
  stride: usize;
  /** The items that were read last, and the bytes of values that had to be put together. */
  items: usize;
  bytes: PageBuffer;
  /** For DELTA_BYTE_ARRAY: the last value, within `bytes`. */
  lastOffset: usize;
  lastLength: usize;
}

export function newValueDecoder(physical: PhysicalType, width: u32): ValueDecoder {
  const decoder = create<ValueDecoder>();
  decoder.physical = physical;
  decoder.width = width;
  decoder.hybrid = create<HybridDecoder>();
  decoder.delta = create<DeltaDecoder>();
  decoder.prefixes = create<DeltaDecoder>();
  decoder.bytes = create<PageBuffer>();
  decoder.alp = create<AlpDecoder>();
  decoder.alp.vector = decoder.bytes;
  decoder.items = allocate(WORD_BYTES * PARQUET_BATCH_ROWS + PAGE_PADDING);
  return decoder;
}

// @inline
export function storesSpans(physical: PhysicalType): bool {
  return physical == PhysicalType.INT96 || physical >= PhysicalType.BYTE_ARRAY;
}

/** A boolean is stored as a 32-bit item. */
export function itemBytesOf(physical: PhysicalType): usize {
  return physical <= PhysicalType.INT32 || physical == PhysicalType.FLOAT ? POSITION_BYTES : WORD_BYTES;
}

/** Such a page's items are 32-bit indexes into the dictionary. */
// @inline
export function usesDictionary(encoding: PageEncoding): bool {
  return encoding == PageEncoding.RleDictionary || encoding == PageEncoding.PlainDictionary;
}

export function beginValues(decoder: ValueDecoder, encoding: PageEncoding, start: usize, end: usize): void {
  const physical = decoder.physical;
  const isBoolean = physical == PhysicalType.BOOLEAN;
  decoder.encoding = encoding;
  aim(decoder, start, end);
  if (usesDictionary(encoding)) {
    const width = readByte(decoder);
    beginHybrid(decoder.hybrid, decoder.at, end, width, Damage.Values);
  } else if (encoding == PageEncoding.Plain) {
    if (!isBoolean) return;
    beginHybrid(decoder.hybrid, start, end, 1, Damage.Values);
    treatAsPacked(decoder.hybrid, false);
  } else if (encoding == PageEncoding.Rle && isBoolean) {
    skipBytes(decoder, LENGTH_BYTES);
    beginHybrid(decoder.hybrid, decoder.at, end, 1, Damage.Values);
  } else if (encoding == PageEncoding.ByteStreamSplit && decoder.width > 0) {
    if ((end - start) % decoder.width != 0) damaged(Damage.Values);
    decoder.stride = (end - start) / decoder.width;
    decoder.end = start + decoder.stride;
  } else if (encoding == PageEncoding.Alp && (physical == PhysicalType.FLOAT || physical == PhysicalType.DOUBLE)) {
    if (start < end) beginAlp(decoder.alp, start, end);
  } else if (encoding == PageEncoding.DeltaBinaryPacked) {
    if (physical != PhysicalType.INT32 && physical != PhysicalType.INT64) damaged(Damage.UnknownEncoding, encoding);
    if (start < end) beginDelta(decoder.delta, start, end);
  } else if (encoding == PageEncoding.DeltaLengthByteArray || encoding == PageEncoding.DeltaByteArray) {
    if (physical < PhysicalType.BYTE_ARRAY) damaged(Damage.UnknownEncoding, encoding);
    if (start < end && encoding == PageEncoding.DeltaByteArray) takeLengths(decoder, decoder.prefixes);
    if (start < end) takeLengths(decoder, decoder.delta);
    decoder.lastLength = 0;
  } else {
    damaged(Damage.UnknownEncoding, encoding);
  }
  // A page of nulls may have no bytes at all, which is wrong only if a value is read from it.
  decoder.overrun = start == end;
}

function takeLengths(decoder: ValueDecoder, lengths: DeltaDecoder): void {
  const start = decoder.at;
  beginDelta(lengths, start, decoder.end);
  decoder.at = endOfDelta(lengths);
  beginDelta(lengths, start, decoder.end);
}

/** Returns the address of `count` items, at most a batch's. They last until the next call. */
export function readValues(decoder: ValueDecoder, count: u32): usize {
  const encoding = decoder.encoding;
  const items = decoder.items;
  if (count == 0) return items;
  if (decoder.overrun) damaged(Damage.Values);
  if (usesDictionary(encoding) || decoder.physical == PhysicalType.BOOLEAN) {
    readHybrid(decoder.hybrid, count, items);
  } else if (encoding == PageEncoding.Plain) {
    return readPlain(decoder, decoder.physical, decoder.width, count, items);
  } else if (encoding == PageEncoding.ByteStreamSplit) {
    return asItems(decoder.physical, decoder.width, joinStreams(decoder, count), count, items);
  } else if (encoding == PageEncoding.Alp) {
    readAlp(decoder.alp, decoder.width, count, items);
  } else if (encoding != PageEncoding.DeltaBinaryPacked) {
    readDeltaArrays(decoder, count);
  } else if (decoder.physical == PhysicalType.INT32) {
    readDelta<i32>(decoder.delta, count, items);
  } else {
    readDelta<i64>(decoder.delta, count, items);
  }
  return items;
}

/** Numbers are left where they are. Spans are written at `spans`. Not for booleans. */
export function readPlain(cursor: ByteCursor, physical: PhysicalType, width: u32, count: u32, spans: usize): usize {
  if (physical != PhysicalType.BYTE_ARRAY) {
    const start = skipBytes(cursor, <u64>count * <u64>width);
    if (cursor.overrun) damaged(Damage.Values);
    return asItems(physical, width, start, count, spans);
  }
  const end = <u64>cursor.end;
  let at = cursor.at;
  for (let row: u32 = 0; row < count; row++) {
    const next = <u64>at + <u64>LENGTH_BYTES + <u64>load<u32>(at);
    if (next > end) damaged(Damage.Values);
    setText(spans, row, at + LENGTH_BYTES, <usize>next);
    at = <usize>next;
  }
  cursor.at = at;
  return spans;
}

function asItems(physical: PhysicalType, width: u32, start: usize, count: u32, spans: usize): usize {
  if (!storesSpans(physical)) return start;
  for (let row: u32 = 0; row < count; row++) setText(spans, row, start + row * width, start + (row + 1) * width);
  return spans;
}

/** Each byte of a value is in a stream of its own. */
function joinStreams(decoder: ValueDecoder, count: u32): usize {
  const width = <usize>decoder.width;
  const first = skipBytes(decoder, count);
  if (decoder.overrun) damaged(Damage.Values);
  const joined = reserve(decoder.bytes, <u64>count * <u64>width);
  for (let stream: usize = 0; stream < width; stream++) {
    const from = first + stream * decoder.stride;
    for (let row: usize = 0; row < count; row++) store<u8>(joined + row * width + stream, byteAt(from + row));
  }
  return joined;
}

function readDeltaArrays(decoder: ValueDecoder, count: u32): void {
  const lengths = scratchArray(count, POSITION_BYTES);
  readDelta<i32>(decoder.delta, count, lengths);
  const total = sumOfLengths(lengths, count);
  let at = skipBytes(decoder, total);
  if (decoder.overrun) damaged(Damage.Values);
  if (decoder.encoding == PageEncoding.DeltaByteArray) {
    addPrefixes(decoder, count, lengths, at, total);
  } else {
    for (let row: u32 = 0; row < count; row++) setText(decoder.items, row, at, (at += positionAt(lengths, row)));
  }
}

function sumOfLengths(lengths: usize, count: u32): u64 {
  let total: u64 = 0;
  for (let row: u32 = 0; row < count; row++) total += <u64>positionAt(lengths, row);
  return total;
}

/** Each value is so many bytes of the one before, and then its own suffix. */
function addPrefixes(decoder: ValueDecoder, count: u32, lengths: usize, suffixes: usize, suffixBytes: u64): void {
  const prefixes = scratchArray(count, POSITION_BYTES);
  readDelta<i32>(decoder.prefixes, count, prefixes);
  const bytes = decoder.bytes;
  let length = decoder.lastLength;
  memory.copy(bytes.start, bytes.start + decoder.lastOffset, length);
  let last = reserve(bytes, <u64>length + sumOfLengths(prefixes, count) + suffixBytes, length);
  for (let row: u32 = 0, suffix = suffixes; row < count; suffix += positionAt(lengths, row++)) {
    const prefix = positionAt(prefixes, row);
    if (prefix > length) damaged(Damage.Values);
    const out = last + length;
    copyOver(out, last, prefix);
    copyOver(out + prefix, suffix, positionAt(lengths, row));
    last = out;
    length = prefix + positionAt(lengths, row);
    setText(decoder.items, row, out, out + length);
  }
  decoder.lastOffset = last - bytes.start;
  decoder.lastLength = length;
}
