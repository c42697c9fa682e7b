// What a leaf column's physical type and annotation make of its values.
import type { SchemaElement } from 'hyparquet';
import { Type } from '../../wasm/core/abi.js';
import { Conversion, PhysicalType } from '../../wasm/scan/parquet/abi.js';

export interface LeafType {
  physical: PhysicalType;
  /** The bytes of a value, or 0 if they vary. */
  width: number;
  conversion: Conversion;
  /** A decimal's places, or the digits of a time's fraction of a second. */
  scale: number;
}

const WIDTHS = { BOOLEAN: 0, INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8, BYTE_ARRAY: 0 };
const UNIT_DIGITS: Record<string, number> = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const TEXT_ANNOTATIONS = ['STRING', 'UTF8', 'ENUM', 'JSON'];
/** The digits of a 128-bit and of a 256-bit decimal. */
const MAX_INTEGER_SCALE = 38;
const MAX_SCALE = 76;

const VECTOR_TYPES: Partial<Record<Conversion, Type>> = {
  [Conversion.Boolean]: Type.Boolean,
  [Conversion.Signed]: Type.Decimal,
  [Conversion.Unsigned]: Type.Decimal,
  [Conversion.BigEndian]: Type.Decimal,
  [Conversion.Float]: Type.Double,
  [Conversion.Date]: Type.Date,
  [Conversion.Timestamp]: Type.Time,
  [Conversion.Int96]: Type.Time,
};

export function vectorTypeOf({ conversion }: LeafType): Type {
  return VECTOR_TYPES[conversion] ?? Type.Text;
}

/** Throws a plain error for an element that makes no sense. An annotation that is not known is ignored. */
export function leafTypeOf(element: SchemaElement): LeafType {
  const { type, name } = element;
  const width = type && (type === 'FIXED_LEN_BYTE_ARRAY' ? element.type_length || undefined : WIDTHS[type]);
  if (type === undefined || width === undefined || !Number.isInteger(width) || width < 0) {
    throw new Error(`column ${JSON.stringify(name)} has no valid type`);
  }
  const [conversion, scale = 0] = conversionOf(element, width);
  if (!Number.isInteger(scale) || scale < 0 || scale > (type.startsWith('INT') ? MAX_INTEGER_SCALE : MAX_SCALE)) {
    throw new Error(`column ${JSON.stringify(name)} has the scale ${scale}`);
  }
  return { physical: PhysicalType[type], width, conversion, scale };
}

function conversionOf(element: SchemaElement, width: number): [Conversion, scale?: number] {
  const { type, logical_type: logical, converted_type: converted } = element;
  const annotation: string = logical?.type ?? converted ?? '';
  const scale = logical?.type === 'DECIMAL' ? logical.scale : element.scale;
  if (type === 'BOOLEAN') return [Conversion.Boolean];
  if (type === 'FLOAT' || type === 'DOUBLE') return [Conversion.Float];
  if (type === 'INT96') return [Conversion.Int96];
  if (type === 'INT32' || type === 'INT64') {
    const digits = UNIT_DIGITS[logical && 'unit' in logical ? logical.unit : (annotation.split('_')[1] ?? '')];
    if (annotation === 'DECIMAL') return [Conversion.Signed, scale];
    if (annotation === 'DATE' && type === 'INT32') return [Conversion.Date];
    if (digits && annotation.startsWith('TIMESTAMP')) {
      return type === 'INT64' ? [Conversion.Timestamp, digits] : [Conversion.Signed];
    }
    if (digits) return [Conversion.TimeOfDay, digits];
    const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : annotation.startsWith('UINT');
    return [isUnsigned ? Conversion.Unsigned : Conversion.Signed];
  }
  if (annotation === 'DECIMAL') return [Conversion.BigEndian, scale];
  if (annotation === 'UUID' && width === 16) return [Conversion.Uuid];
  if (annotation === 'FLOAT16' && width === 2) return [Conversion.Float];
  if (converted === 'INTERVAL' && width === 12) return [Conversion.Interval];
  return [TEXT_ANNOTATIONS.includes(annotation) ? Conversion.Text : Conversion.Binary];
}
