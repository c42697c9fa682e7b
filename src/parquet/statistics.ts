// What a column chunk's statistics say about its values, as far as they can be trusted.
import { Conversion, PhysicalType } from '../../wasm/scan/parquet/abi.js';
import type { Footer, ThriftStruct } from './footer.js';
import { columnTypeOf, type ColumnType, type Leaf } from './schema.js';

const MICRO_DIGITS = 6;
const MICROS_PER_DAY = 86_400_000_000n;
/** These compared the bytes of a decimal as signed ones. */
const WRONG_DECIMAL_ORDER = /^parquet-cpp(-arrow)? version [0-3]\./;

/** A decimal's coefficient at the column's scale, a time's microseconds, 0 or 1 for a boolean, a double, or text. */
export type Bound = bigint | number | Uint8Array;

export interface ValueBounds {
  type: ColumnType;
  scale: number;
  /** No value is less than the one, or greater than the other. Neither need occur. */
  min?: Bound;
  max?: Bound;
  mayHaveNull: boolean;
  mayHaveValue: boolean;
}

/** What is known of a field without reading any record: its one value, or its bounds. */
export type FactsOf = (field: string) => { constant: string | null } | ValueBounds | undefined;

export function boundsOf({ writer }: Footer, leaf: Leaf, rows: number, statistics: ThriftStruct = {}): ValueBounds {
  const { field_1: oldMax, field_2: oldMin, field_3: nulls, field_5: newMax, field_6: newMin } = statistics;
  const { conversion, physical } = leaf;
  // Writers disagree on whether a null struct makes its members null. A time that is out of range is read as null.
  const countsNulls = leaf.definition === 1 && !leaf.path.includes('.');
  const isTime = [Conversion.Date, Conversion.Timestamp, Conversion.Int96].includes(conversion);
  const presence = {
    type: columnTypeOf(leaf),
    scale: leaf.scale,
    mayHaveNull: isTime || (leaf.definition > 0 && !(countsNulls && nulls === 0n)),
    mayHaveValue: !(countsNulls && nulls === BigInt(rows)),
  };

  // The older pair was ordered as signed, whatever the type. The newer one has the order that the footer names.
  const isSigned = physical < PhysicalType.BYTE_ARRAY && conversion !== Conversion.Unsigned;
  const isOrdered = writer?.columnOrders ? writer.columnOrders[leaf.index]?.field_1 !== undefined : isSigned;
  const isKnownWrong = conversion === Conversion.BigEndian && WRONG_DECIMAL_ORDER.test(writer?.createdBy ?? '');
  const pair = isOrdered && newMin && newMax ? [newMin, newMax] : isSigned ? [oldMin, oldMax] : [];
  const [min, max] = pair.map((bytes) => (bytes instanceof Uint8Array ? decodeBound(leaf, bytes) : undefined));
  if (isKnownWrong || min === undefined || max === undefined || !(compareBounds(min, max) <= 0)) return presence;
  // NaN is greater than every number, and statistics leave it out.
  const mayHaveNan = conversion === Conversion.Float && statistics.field_9 !== 0n;
  return { ...presence, min, max: mayHaveNan ? undefined : max };
}

/** For two of one kind. NaN if either is. */
function compareBounds(a: Bound, b: Bound): number {
  if (a instanceof Uint8Array || b instanceof Uint8Array) return Buffer.compare(a as Uint8Array, b as Uint8Array);
  return a < b ? -1 : a > b ? 1 : a === b ? 0 : NaN;
}

function decodeBound({ conversion, physical, width, scale }: Leaf, stored: Uint8Array): Bound | undefined {
  if (conversion === Conversion.Text) return stored;
  const bytes = Buffer.from(stored.buffer, stored.byteOffset, stored.length);
  if (bytes.length === 0 || (width > 0 && bytes.length !== width)) return undefined;
  const integer = (): bigint =>
    physical === PhysicalType.INT32 ? BigInt(bytes.readInt32LE()) : bytes.readBigInt64LE();
  switch (conversion) {
    case Conversion.Boolean:
      return BigInt(bytes[0]!);
    case Conversion.Signed:
      return integer();
    case Conversion.Unsigned:
      return BigInt.asUintN(8 * width, integer());
    case Conversion.BigEndian:
      return BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString('hex')}`));
    case Conversion.Date:
      return integer() * MICROS_PER_DAY;
    case Conversion.Timestamp:
      return scale > MICRO_DIGITS ? floorMicros(integer()) : integer() * 10n ** BigInt(MICRO_DIGITS - scale);
    case Conversion.Float:
      if (physical === PhysicalType.FIXED_LEN_BYTE_ARRAY) return undefined;
      return physical === PhysicalType.FLOAT ? bytes.readFloatLE() : bytes.readDoubleLE();
    default:
      return undefined;
  }
}

function floorMicros(nanos: bigint): bigint {
  return (nanos < 0n ? nanos - 999n : nanos) / 1000n;
}
