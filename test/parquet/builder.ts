// Writes a Parquet file byte by byte, for what no current writer makes: old forms, and damage.
import { ByteWriter } from 'hyparquet-writer';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';

export const [BOOLEAN, INT32, INT64, INT96, FLOAT, DOUBLE, BYTE_ARRAY] = [0, 1, 2, 3, 4, 5, 6];
export const [REQUIRED, OPTIONAL, REPEATED] = [0, 1, 2];
export const [UTF8, MAP, LIST, DATE, UINT_32] = [0, 1, 3, 6, 13];
export const [PLAIN, RLE, BIT_PACKED, DELTA, RLE_DICTIONARY] = [0, 3, 4, 5, 8];

/** A Thrift struct, by field number. */
const struct = (fields: object) =>
  Object.fromEntries(Object.entries(fields).map(([id, value]) => [`field_${id}`, value]));

function thrift(fields: object) {
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, struct(fields));
  return Buffer.from(writer.getBytes());
}

export const int32s = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
export const int64s = (...values: bigint[]) => Buffer.from(BigInt64Array.from(values).buffer);
export const doubles = (...values: number[]) => Buffer.from(Float64Array.from(values).buffer);

/** Levels for a page of the first version, as runs of one. */
export const levels = (...values: number[]) =>
  Buffer.concat([int32s(2 * values.length), Buffer.from(values.flatMap((value) => [2, value]))]);

export const leaf = (name: string, type: number, repetition = REQUIRED, converted?: number) =>
  struct({ 1: type, 3: repetition, 4: name, 6: converted });

export const group = (name: string, children: number, repetition = OPTIONAL, converted?: number) =>
  struct({ 3: repetition, 4: name, 5: children, 6: converted });

export function dataPage(
  count: number,
  parts: Uint8Array[],
  { encoding = PLAIN, levelEncoding = RLE, header = {} } = {},
) {
  const body = Buffer.concat(parts);
  const data = struct({ 1: count, 2: encoding, 3: levelEncoding, 4: levelEncoding });
  return Buffer.concat([thrift({ 1: 0, 2: body.length, 3: body.length, 5: data, ...header }), body]);
}

export const dictionaryPage = (count: number, body: Uint8Array) =>
  Buffer.concat([thrift({ 1: 2, 2: body.length, 3: body.length, 7: struct({ 1: count, 2: PLAIN }) }), body]);

interface Chunk {
  pages: Uint8Array[];
  values?: number;
  codec?: number;
  statistics?: object;
  metadata?: object;
}

/** One row group. `schema` is in depth-first order, and has `columns` fields at the top. */
export function buildFile(
  schema: Record<string, unknown>[],
  rows: number,
  chunks: Chunk[],
  { columns = 1, footer = {} } = {},
) {
  const types = schema.map((element) => element.field_1).filter((type) => type !== undefined);
  const parts = [Buffer.from('PAR1')];
  const entries = chunks.map(({ pages, values = rows, codec = 0, statistics, metadata }, index) => {
    const start = BigInt(Buffer.concat(parts).length);
    parts.push(Buffer.concat(pages));
    const bytes = BigInt(parts.at(-1)!.length);
    const sizes = { 5: BigInt(values), 6: bytes, 7: bytes, 9: start };
    const described = { 1: types[index], 2: [PLAIN], 3: ['x'], 4: codec, 12: statistics && struct(statistics) };
    return struct({ 2: start, 3: struct({ ...described, ...sizes, ...metadata }) });
  });
  const rowGroup = struct({ 1: entries, 2: 0n, 3: BigInt(rows) });
  const root = struct({ 4: 'schema', 5: columns });
  const metadata = thrift({ 1: 1, 2: [root, ...schema], 3: BigInt(rows), 4: [rowGroup], ...footer });
  return Buffer.concat([...parts, metadata, int32s(metadata.length), Buffer.from('PAR1')]);
}
