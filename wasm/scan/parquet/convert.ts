// Turns a column's stored items into a vector.
import { Type } from '../../core/abi';
import { scratchArray } from '../../core/memory';
import { POSITION_BYTES, positionAt } from '../../core/positions';
import { gather, gatherPositions, newVector, setTruth, truthOf, Vector, vectorOf, WORD_BYTES } from '../../core/vector';
import { Conversion, PhysicalType } from './abi';
import { LeafColumn } from './column';
import { convertBigEndian, convertFloats, convertWords, widenIntegers } from './numbers';
import { convertBytes, convertTimesOfDay } from './texts';
import { convertDates, convertInt96, convertTimestamps } from './times';

/** The vector may be the items themselves. A null span gives a null. */
export function convertItems(column: LeafColumn, items: usize, count: i32): Vector {
  const conversion = column.conversion;
  const physical = column.values.physical;
  const scale = column.scale;
  switch (conversion) {
    case Conversion.Boolean:
      return convertBooleans(items, count);
    case Conversion.Signed:
    case Conversion.Unsigned:
      return physical == PhysicalType.INT32
        ? widenIntegers(items, count, conversion == Conversion.Signed, Type.Decimal, scale)
        : convertWords(items, count, conversion == Conversion.Signed, scale);
    case Conversion.BigEndian:
      return convertBigEndian(items, count, scale);
    case Conversion.Float:
      return convertFloats(items, count, physical);
    case Conversion.Date:
      return convertDates(items, count);
    case Conversion.Timestamp:
      return convertTimestamps(items, count, scale);
    case Conversion.Int96:
      return convertInt96(items, count);
    case Conversion.TimeOfDay:
      if (physical == PhysicalType.INT64) return convertTimesOfDay(items, count, scale);
      return convertTimesOfDay(widenIntegers(items, count, false, Type.Decimal, 0).values, count, scale);
    default:
      return convertBytes(items, count, conversion);
  }
}

function convertBooleans(items: usize, count: i32): Vector {
  const vector = newVector(Type.Boolean, count);
  for (let row = 0; row < count; row++) setTruth(vector.values, row, truthOf(positionAt(items, row) != 0));
  return vector;
}

/** The items with these numbers, in that order. */
export function gatherItems(items: usize, itemBytes: usize, numbers: usize, count: i32): usize {
  if (itemBytes == WORD_BYTES) return gather(vectorOf(Type.Decimal, items), numbers, count).values;
  const gathered = scratchArray(count, POSITION_BYTES);
  gatherPositions(gathered, items, numbers, count);
  return gathered;
}
