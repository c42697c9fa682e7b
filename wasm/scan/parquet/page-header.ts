// The header before each page of a column chunk.
import { Damage, MAX_PAGE_BYTES } from './abi';
import { ByteCursor, readZigzag } from './cursor';
import { damaged } from './damage';
import { nextField, skipValue, thriftType, ThriftType } from './thrift';

export enum PageKind {
  Data,
  Index,
  Dictionary,
  DataV2,
}

export enum PageEncoding {
  Plain = 0,
  PlainDictionary = 2,
  Rle = 3,
  BitPacked = 4,
  DeltaBinaryPacked = 5,
  DeltaLengthByteArray = 6,
  DeltaByteArray = 7,
  RleDictionary = 8,
  ByteStreamSplit = 9,
  Alp = 10,
}

enum HeaderField {
  Kind = 1,
  Bytes,
  StoredBytes,
  Checksum,
  Data,
  Index,
  Dictionary,
  DataV2,
}

/** A dictionary page's header has the first two. */
enum DataField {
  Values = 1,
  Encoding,
  DefinitionEncoding,
  RepetitionEncoding,
}

enum DataV2Field {
  Values = 1,
  Encoding = 4,
  DefinitionBytes,
  RepetitionBytes,
  Compressed,
}

@unmanaged
export class PageHeader {
  kind: PageKind;
  bytes: u32;
  storedBytes: u32;
  checksum: u32;
  /** Nulls included. */
  values: i32;
  encoding: PageEncoding;
  definitionEncoding: PageEncoding;
  repetitionEncoding: PageEncoding;
  definitionBytes: u32;
  repetitionBytes: u32;
  hasChecksum: bool;
  compressed: bool;
}

/** False if the cursor's bytes end within it. */
export function readPageHeader(cursor: ByteCursor, header: PageHeader): bool {
  memory.fill(changetype<usize>(header), 0, offsetof<PageHeader>());
  header.kind = header.values = -1;
  header.compressed = true;
  for (let id = 0; (id = nextField(cursor, id)) != 0;) {
    if (thriftType == ThriftType.Int32) {
      const value = <i32>readZigzag(cursor);
      if (id == HeaderField.Kind) header.kind = value;
      else if (id == HeaderField.Bytes) header.bytes = value;
      else if (id == HeaderField.StoredBytes) header.storedBytes = value;
      else if (id == HeaderField.Checksum) header.checksum = value;
      header.hasChecksum = header.hasChecksum || id == HeaderField.Checksum;
    } else if (thriftType == ThriftType.Struct && (id == HeaderField.Data || id == HeaderField.Dictionary)) {
      readDataFields(cursor, header);
    } else if (thriftType == ThriftType.Struct && id == HeaderField.DataV2) {
      readDataV2Fields(cursor, header);
    } else {
      skipValue(cursor, thriftType, Damage.PageHeader);
    }
  }
  if (cursor.overrun) return false;
  const lacksCount = header.values < 0 && header.kind != PageKind.Index;
  if (<u32>header.kind > <u32>PageKind.DataV2 || lacksCount) damaged(Damage.PageHeader);
  if (<i32>(header.bytes | header.storedBytes) < 0) damaged(Damage.PageHeader);
  if (max(header.bytes, header.storedBytes) > <u32>MAX_PAGE_BYTES) damaged(Damage.TooLarge);
  return true;
}

function readDataFields(cursor: ByteCursor, header: PageHeader): void {
  for (let id = 0; (id = nextField(cursor, id)) != 0;) {
    if (thriftType != ThriftType.Int32) {
      skipValue(cursor, thriftType, Damage.PageHeader);
      continue;
    }
    const value = <i32>readZigzag(cursor);
    if (id == DataField.Values) header.values = value;
    else if (id == DataField.Encoding) header.encoding = value;
    else if (id == DataField.DefinitionEncoding) header.definitionEncoding = value;
    else if (id == DataField.RepetitionEncoding) header.repetitionEncoding = value;
  }
}

function readDataV2Fields(cursor: ByteCursor, header: PageHeader): void {
  for (let id = 0; (id = nextField(cursor, id)) != 0;) {
    if (thriftType != ThriftType.Int32) {
      if (id == DataV2Field.Compressed) header.compressed = thriftType != ThriftType.False;
      skipValue(cursor, thriftType, Damage.PageHeader);
      continue;
    }
    const value = <i32>readZigzag(cursor);
    if (id == DataV2Field.Values) header.values = value;
    else if (id == DataV2Field.Encoding) header.encoding = value;
    else if (id == DataV2Field.DefinitionBytes) header.definitionBytes = value;
    else if (id == DataV2Field.RepetitionBytes) header.repetitionBytes = value;
  }
}
