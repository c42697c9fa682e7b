// Reads a file's footer. The kernel checks it and finds its parts. hyparquet then parses the schema, and of the column
// chunks, which are nearly all of a footer, only those that a job asks for.
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { RowGroupRange } from '../protocol/task.js';
import { looksColumnar } from '../storage/file-kinds.js';
import { readRanges } from '../storage/ranges.js';
import type { InputFile, Storage } from '../storage/types.js';
import { damagedParquet, encryptedParquet, unsupportedParquet } from './errors.js';
import { findRowGroups, indexRowGroups } from './footer-index.js';
import { type ParquetSchema, schemaOf } from './schema.js';

const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
/** The footer's length, and the magic. */
const TRAILER_BYTES = 8;
const MAX_FOOTER_BYTES = 128 * 2 ** 20;
/** The first read takes this share of the file, within these bounds. It seldom misses, and wastes little. */
const TAIL_SHARE = 1 / 1000;
const MIN_TAIL_BYTES = 4096;
const MAX_TAIL_BYTES = 64 * 1024;
/** In Thrift's compact protocol: a list, that it is field 4, and that it has no structs. */
const NO_ROW_GROUPS = Uint8Array.of(0x09, 0x08, 0x0c);
const END_OF_STRUCT = 0;
const REMEMBERED_SCHEMAS = 64;

/** A struct as hyparquet's Thrift reader gives it. */
export type ThriftStruct = Partial<Record<`field_${number}`, unknown>>;

export interface RowGroup {
  /** Its number in the file. */
  index: number;
  rows: number;
  /** Where its entry in the footer lies in the file. */
  entryStart: number;
  entryEnd: number;
  /** Parses the entry of one of its column chunks. */
  chunk(leaf: number): ThriftStruct;
}

export interface Footer {
  file: InputFile;
  schema: ParquetSchema;
  groups: RowGroup[];
  /** How many the file has, of which `groups` may be a part. */
  groupCount: number;
  /** Where the footer starts in the file, and where its schema ends. */
  start: number;
  schemaEnd: number;
  /** What says whether statistics can be trusted. Only if all of the footer was read. */
  writer?: { createdBy: string; columnOrders: ThriftStruct[] | undefined };
}

const schemas = new Map<string, ParquetSchema>();

/** Undefined if neither end of the file is Parquet's. */
export async function readFooter(file: InputFile, storage: Storage): Promise<Footer | undefined> {
  const { name, size } = file;
  if (size < MAGIC.length + TRAILER_BYTES) {
    if (looksColumnar(file)) throw damagedParquet(name, `it has only ${size} bytes`);
    return undefined;
  }
  const tailBytes = Math.min(size, MAX_TAIL_BYTES, Math.max(MIN_TAIL_BYTES, Math.ceil(size * TAIL_SHARE)));
  const tail = await readBytes(file, storage, size - tailBytes, size);
  const magic = tail.toString('latin1', tailBytes - MAGIC.length);
  if (magic === ENCRYPTED_MAGIC) throw encryptedParquet(name);
  if (magic !== MAGIC) {
    const first = (await readBytes(file, storage, 0, MAGIC.length)).toString('latin1');
    if (first !== MAGIC && first !== ENCRYPTED_MAGIC) return undefined;
    throw damagedParquet(name, 'it has no footer, so it was cut short or is still being written');
  }
  const length = tail.readUInt32LE(tailBytes - TRAILER_BYTES);
  const start = size - TRAILER_BYTES - length;
  if (start < MAGIC.length) throw damagedParquet(name, `its footer of ${length} bytes is longer than the file`);
  if (length > MAX_FOOTER_BYTES) {
    throw unsupportedParquet(name, `its footer has more than ${MAX_FOOTER_BYTES / 2 ** 20} MB`);
  }
  const rest = await readBytes(file, storage, Math.min(start, size - tailBytes), size - tailBytes);
  return parseFooter(file, Buffer.concat([rest, tail]).subarray(-length - TRAILER_BYTES, -TRAILER_BYTES), start);
}

/** Reads only the schema and the entries of some row groups, from where the driver found them. */
export async function readFooterPart(file: InputFile, storage: Storage, range: RowGroupRange): Promise<Footer> {
  const { first, count, groupCount, footerStart: start, schemaEnd } = range;
  const [head, entries] = await readRanges(storage, file, [
    { start, end: schemaEnd },
    { start: range.entriesStart, end: range.entriesEnd },
  ]);
  const schema = parseSchema(file, head!);
  const groups = rowGroupsOf(file, entries!, range.entriesStart, first, count, schema.leafCount);
  return { file, schema, groups, groupCount, start, schemaEnd };
}

async function readBytes(file: InputFile, storage: Storage, start: number, end: number): Promise<Buffer> {
  const [bytes] = await readRanges(storage, file, [{ start, end }]);
  return Buffer.from(bytes!.buffer, bytes!.byteOffset, bytes!.length);
}

function parseFooter(file: InputFile, bytes: Buffer, start: number): Footer {
  const { schemaEnd, entriesStart, entriesEnd, count, rows: declared } = findRowGroups(file.name, bytes);
  const rest = parseStruct(file, Buffer.concat([NO_ROW_GROUPS, bytes.subarray(entriesEnd)]));
  const { field_6: createdBy, field_7: columnOrders, field_8: encryption } = rest;
  if (encryption !== undefined) throw encryptedParquet(file.name);
  const schema = parseSchema(file, bytes.subarray(0, schemaEnd));
  const entries = bytes.subarray(entriesStart, entriesEnd);
  const groups = rowGroupsOf(file, entries, start + entriesStart, 0, count, schema.leafCount);
  // Some early writers left the file's own count at zero.
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  if (declared !== rows && declared !== 0) {
    throw damagedParquet(file.name, `it declares ${declared} rows, and its row groups ${rows}`);
  }
  const writer = {
    createdBy: createdBy instanceof Uint8Array ? Buffer.from(createdBy).toString() : '',
    columnOrders: Array.isArray(columnOrders) ? (columnOrders as ThriftStruct[]) : undefined,
  };
  return { file, schema, groups, groupCount: count, start, schemaEnd: start + schemaEnd, writer };
}

/** `head` is the footer up to the end of its schema. Files that have the same share one result. */
function parseSchema(file: InputFile, head: Uint8Array): ParquetSchema {
  const key = Buffer.from(head).toString('latin1');
  if (schemas.has(key)) return schemas.get(key)!;
  if (schemas.size === REMEMBERED_SCHEMAS) schemas.clear();
  const bytes = Buffer.concat([head, NO_ROW_GROUPS, Uint8Array.of(END_OF_STRUCT, 0, 0, 0, 0), Buffer.from(MAGIC)]);
  bytes.writeUInt32LE(bytes.length - TRAILER_BYTES, bytes.length - TRAILER_BYTES);
  try {
    return schemas.set(key, schemaOf(parquetMetadata(bytes, { geoparquet: false }).schema)).get(key)!;
  } catch (error) {
    const isOurs = error instanceof Error && error.name === 'Error' && !error.message.startsWith('parquet');
    throw damagedParquet(file.name, isOurs ? error.message : 'its schema cannot be decoded', error);
  }
}

function parseStruct(file: InputFile, bytes: Uint8Array, offset = 0): ThriftStruct {
  try {
    return deserializeTCompactProtocol({ view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset });
  } catch (error) {
    throw damagedParquet(file.name, 'the footer cannot be decoded', error);
  }
}

/** `position` is where the entries lie in the file. */
function rowGroupsOf(
  file: InputFile,
  entries: Uint8Array,
  position: number,
  first: number,
  count: number,
  leafCount: number,
): RowGroup[] {
  return indexRowGroups(file.name, entries, count, leafCount).map(({ start, end, rows, chunks }, index) => ({
    index: first + index,
    rows,
    entryStart: position + start,
    entryEnd: position + end,
    chunk: (leaf) => parseStruct(file, entries, chunks[leaf]),
  }));
}
