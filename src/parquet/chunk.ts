// A column chunk's entry in the footer.
import { Codec } from '../../wasm/scan/parquet/abi.js';
import { CODEC_NAMES, damagedParquet, unsupportedParquet } from './errors.js';
import type { Footer, RowGroup, ThriftStruct } from './footer.js';
import type { Leaf } from './schema.js';

const MAGIC_BYTES = 4;
/** Early versions of parquet-mr left the header of the dictionary page out of a chunk's size. */
const UNCOUNTED_BYTES = 100;

export interface ColumnChunk {
  start: number;
  end: number;
  /** How far its pages may go, should they not end there. */
  limit: number;
  codec: Codec;
  /** Nulls included. */
  values: number;
  statistics: ThriftStruct | undefined;
}

export function chunkOf({ file, start: footerStart }: Footer, group: RowGroup, leaf: Leaf): ColumnChunk {
  const { field_1: otherFile, field_3: metadata } = group.chunk(leaf.index);
  const {
    field_1: physical,
    field_4: codec,
    field_5: valueCount,
    field_7: bytes,
    field_9: firstDataPage,
    field_11: dictionaryPage,
    field_12: statistics,
  } = (metadata ?? {}) as ThriftStruct;
  const column = (): string => `column ${JSON.stringify(leaf.path)}`;
  if (otherFile instanceof Uint8Array && otherFile.length > 0) {
    throw unsupportedParquet(file.name, `${column()} is stored in another file`);
  }
  if (physical !== leaf.physical) throw damagedParquet(file.name, `${column()} does not have the schema's type`);
  if (typeof codec !== 'number' || !(codec in CODEC_NAMES) || codec === Codec.Lzo.valueOf()) {
    const codecName = CODEC_NAMES[codec as Codec] ?? `codec number ${String(codec)}`;
    throw unsupportedParquet(file.name, `${column()} is compressed with ${codecName}`);
  }
  const values = integerOf(valueCount);
  if (!(leaf.repetition > 0 ? values >= group.rows : values === group.rows)) {
    throw damagedParquet(file.name, `${column()} has ${values} values in a row group of ${group.rows} rows`);
  }
  // Writers give an offset of zero for a page that the chunk does not have.
  const start = Math.min(...[firstDataPage, dictionaryPage].map(integerOf).filter((offset) => offset >= MAGIC_BYTES));
  const end = start + integerOf(bytes);
  if (!(start <= end && end <= footerStart))
    throw damagedParquet(file.name, `${column()} lies outside the file's data`);
  return {
    start,
    end,
    limit: Math.min(footerStart, end + UNCOUNTED_BYTES),
    codec,
    values,
    statistics: statistics as ThriftStruct | undefined,
  };
}

function integerOf(value: unknown): number {
  return typeof value === 'bigint' ? Number(value) : NaN;
}
