// One leaf column, read a page at a time. A page is decompressed only if one of its values is asked for.
import { decompressHadoopLz4, decompressLz4 } from '../../compression/lz4';
import { decompressSnappy } from '../../compression/snappy';
import { create } from '../../core/memory';
import { WORD_BYTES } from '../../core/vector';
import { Codec, Conversion, Damage, PhysicalType } from './abi';
import { largestInteger } from './bit-packing';
import { PageBuffer, reserve } from './buffer';
import { aim, ByteCursor, skipBytes } from './cursor';
import { damaged, enterColumn } from './damage';
import { parquetChecksum, parquetDecompress } from './host';
import { beginHybrid, HybridDecoder, treatAsPacked } from './hybrid';
import { PageEncoding, PageHeader, PageKind, readPageHeader } from './page-header';
import {
  beginValues,
  LENGTH_BYTES,
  newValueDecoder,
  readPlain,
  readValues,
  storesSpans,
  usesDictionary,
  ValueDecoder,
} from './values';

/** The cursor is over the bytes of the chunk that the host has loaded, and stands at the next page's header. */
@unmanaged
export class LeafColumn extends ByteCursor {
  id: i32;
  conversion: Conversion;
  scale: i32;
  maxDefinition: u32;
  maxRepetition: u32;

  codec: Codec;
  /** The host has yet to load the chunk's last bytes. */
  partial: bool;
  /** Of the chunk, nulls included: in all, and after the current page. */
  chunkValues: i64;
  valuesAhead: i64;

  header: PageHeader;
  body: usize;
  opened: bool;
  page: PageBuffer;
  repetitions: HybridDecoder;
  definitions: HybridDecoder;
  values: ValueDecoder;

  dictionaryHeader: PageHeader;
  /** The dictionary page's stored bytes, until they are decoded into `entries`. Each is 0 while there is none. */
  dictionaryBody: usize;
  entries: usize;
  dictionaryPage: PageBuffer;
  dictionarySpans: PageBuffer;
}

export function newLeafColumn(physical: PhysicalType, width: u32, conversion: Conversion, scale: i32): LeafColumn {
  const column = create<LeafColumn>();
  column.conversion = conversion;
  column.scale = scale;
  column.header = create<PageHeader>();
  column.dictionaryHeader = create<PageHeader>();
  column.page = create<PageBuffer>();
  column.dictionaryPage = create<PageBuffer>();
  column.dictionarySpans = create<PageBuffer>();
  column.repetitions = create<HybridDecoder>();
  column.definitions = create<HybridDecoder>();
  column.values = newValueDecoder(physical, width);
  return column;
}

export function placeLeafColumn(column: LeafColumn, id: i32, maxDefinition: u32, maxRepetition: u32): void {
  column.id = id;
  column.maxDefinition = maxDefinition;
  column.maxRepetition = maxRepetition;
}

export function beginChunk(column: LeafColumn, codec: Codec, values: f64): void {
  column.codec = codec;
  column.chunkValues = column.valuesAhead = <i64>values;
  column.dictionaryBody = column.entries = 0;
}

/** The bytes start at a page's header. */
export function offerChunkBytes(column: LeafColumn, start: usize, end: usize, partial: bool): void {
  aim(column, start, end);
  column.partial = partial;
}

export function unreadChunkBytes(column: LeafColumn): usize {
  return column.end - column.at;
}

/** Moves to the next data page that has values. False if the host must first load more of the chunk. */
export function nextPage(column: LeafColumn): bool {
  const header = column.header;
  enterColumn(column.id);
  do {
    const start = column.at;
    if (readPageHeader(column, header)) column.body = skipBytes(column, header.storedBytes);
    if (column.overrun) {
      if (!column.partial) damaged(Damage.TooFewValues);
      // The dictionary's stored bytes are about to be replaced.
      if (column.dictionaryBody != 0) decodeDictionary(column);
      column.at = start;
      return false;
    }
    if (header.kind == PageKind.Dictionary) {
      if ((column.dictionaryBody | column.entries) != 0) damaged(Damage.PageHeader);
      memory.copy(changetype<usize>(column.dictionaryHeader), changetype<usize>(header), offsetof<PageHeader>());
      column.dictionaryBody = column.body;
    }
  } while (header.kind == PageKind.Dictionary || header.kind == PageKind.Index || header.values == 0);
  column.valuesAhead -= header.values;
  if (column.valuesAhead < 0) damaged(Damage.PageHeader);
  column.opened = false;
  return true;
}

/** Decompresses the current page and aims the decoders at it. */
export function openPage(column: LeafColumn): void {
  const header = column.header;
  const body = column.body;
  verify(header, body);
  let start: usize;
  let end: usize;
  if (header.kind == PageKind.DataV2) {
    const levelBytes = <u64>header.repetitionBytes + <u64>header.definitionBytes;
    if (levelBytes > <u64>min(header.bytes, header.storedBytes)) damaged(Damage.PageHeader);
    const middle = body + header.repetitionBytes;
    start = body + <usize>levelBytes;
    end = body + header.storedBytes;
    beginHybrid(column.repetitions, body, middle, widthOf(column.maxRepetition), Damage.Levels);
    beginHybrid(column.definitions, middle, start, widthOf(column.maxDefinition), Damage.Levels);
    if (header.compressed && column.codec != Codec.Uncompressed) {
      start = decompress(column.codec, start, end, column.page, header.bytes - <u32>levelBytes);
      end = start + header.bytes - <u32>levelBytes;
    }
  } else {
    const isStored = column.codec == Codec.Uncompressed;
    start = isStored ? body : decompress(column.codec, body, body + header.storedBytes, column.page, header.bytes);
    end = start + (isStored ? header.storedBytes : header.bytes);
    start = beginLevels(column.repetitions, header.repetitionEncoding, column.maxRepetition, header.values, start, end);
    start = beginLevels(column.definitions, header.definitionEncoding, column.maxDefinition, header.values, start, end);
  }
  beginValues(column.values, header.encoding, start, end);
  if (usesDictionary(header.encoding) && column.dictionaryBody != 0) decodeDictionary(column);
  column.opened = true;
}

export function dictionarySizeOf(column: LeafColumn): u32 {
  return column.entries == 0 ? 0 : column.dictionaryHeader.values;
}

/** The items of the page's next values that are not null. Dictionary indexes among them are in range. */
export function readItems(column: LeafColumn, count: i32): usize {
  const items = readValues(column.values, count);
  if (count > 0 && usesDictionary(column.header.encoding) && largestInteger(items, count) >= dictionarySizeOf(column)) {
    damaged(column.entries == 0 ? Damage.MissingDictionary : Damage.DictionaryIndex);
  }
  return items;
}

function widthOf(maxLevel: u32): u32 {
  return 32 - clz(maxLevel);
}

/** For a page of the first version. Returns where the levels end. */
function beginLevels(
  decoder: HybridDecoder,
  encoding: PageEncoding,
  maxLevel: u32,
  count: i32,
  start: usize,
  end: usize,
): usize {
  if (maxLevel == 0) return start;
  const isPacked = encoding == PageEncoding.BitPacked;
  if (!isPacked && encoding != PageEncoding.Rle) damaged(Damage.UnknownEncoding, encoding);
  const first = isPacked ? start : start + LENGTH_BYTES;
  const bytes = isPacked ? (<u64>count * widthOf(maxLevel) + 7) >> 3 : <u64>load<u32>(start);
  if (<u64>first + bytes > <u64>end) damaged(Damage.Levels);
  beginHybrid(decoder, first, first + <usize>bytes, widthOf(maxLevel), Damage.Levels);
  if (isPacked) treatAsPacked(decoder, true);
  return first + <usize>bytes;
}

function verify(header: PageHeader, body: usize): void {
  if (header.hasChecksum && parquetChecksum(body, body + header.storedBytes) != header.checksum) {
    damaged(Damage.Checksum);
  }
}

function decompress(codec: Codec, start: usize, end: usize, buffer: PageBuffer, bytes: usize): usize {
  const to = reserve(buffer, bytes);
  if (bytes > 0 && !decompressTo(codec, start, end, to, to + bytes)) damaged(Damage.Compression, codec);
  return to;
}

function decompressTo(codec: Codec, start: usize, end: usize, to: usize, toEnd: usize): bool {
  if (codec == Codec.Snappy) return decompressSnappy(start, end, to, toEnd);
  // Older C++ writers gave this codec's number to bare blocks.
  if (codec == Codec.HadoopLz4 && decompressHadoopLz4(start, end, to, toEnd)) return true;
  if (codec == Codec.HadoopLz4 || codec == Codec.Lz4) return decompressLz4(start, end, to, toEnd);
  if (codec != Codec.Uncompressed) return parquetDecompress(codec, start, end, to, toEnd);
  if (end - start != toEnd - to) return false;
  memory.copy(to, start, end - start);
  return true;
}

const DICTIONARY_CURSOR = memory.data(offsetof<ByteCursor>(), 4);

function decodeDictionary(column: LeafColumn): void {
  const header = column.dictionaryHeader;
  const body = column.dictionaryBody;
  const physical = column.values.physical;
  const isPlain = header.encoding == PageEncoding.Plain || header.encoding == PageEncoding.PlainDictionary;
  if (!isPlain || physical == PhysicalType.BOOLEAN) damaged(Damage.UnknownEncoding, header.encoding);
  if (<u32>header.values > header.bytes) damaged(Damage.Values);
  verify(header, body);
  const start = decompress(column.codec, body, body + header.storedBytes, column.dictionaryPage, header.bytes);
  const spans = storesSpans(physical) ? reserve(column.dictionarySpans, <u64>header.values * WORD_BYTES) : 0;
  const cursor = changetype<ByteCursor>(DICTIONARY_CURSOR);
  aim(cursor, start, start + header.bytes);
  column.entries = readPlain(cursor, physical, column.values.width, header.values, spans);
  column.dictionaryBody = 0;
}
