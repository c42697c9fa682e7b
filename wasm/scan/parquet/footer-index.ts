// Checks that a footer is well formed and finds its parts, so that the host parses only the column chunks that it needs.
import { clearScratch, createInScratch, scratchArray } from '../../core/memory';
import { POSITION_BYTES, setPosition } from '../../core/positions';
import { Damage } from './abi';
import { aim, ByteCursor, readZigzag } from './cursor';
import { damaged, enterColumn, NO_COLUMN } from './damage';
import { nextField, readListSize, skipValue, thriftType, ThriftType } from './thrift';

const FILE_SCHEMA = 2;
const FILE_ROWS = 3;
const FILE_ROW_GROUPS = 4;
const GROUP_COLUMNS = 1;
const GROUP_ROWS = 3;
/** Before a row group's chunks come its own start and end, and its rows. */
const GROUP_HEAD = 3;

/** Offsets into a footer. The host reads it as 32-bit numbers. */
@unmanaged
class FooterParts {
  schemaEnd: usize;
  entriesStart: usize;
  entriesEnd: usize;
  groups: u32;
  rows: i64;
}

export function findRowGroups(start: usize, end: usize): FooterParts {
  const cursor = footerCursor(start, end);
  const parts = changetype<FooterParts>(scratchArray(1, offsetof<FooterParts>()));
  parts.schemaEnd = parts.entriesEnd = 0;
  parts.rows = 0;
  for (let id = 0; (id = nextField(cursor, id)) != 0;) {
    if (id == FILE_ROWS && thriftType == ThriftType.Int64) {
      parts.rows = readZigzag(cursor);
    } else if (id == FILE_ROW_GROUPS && thriftType == ThriftType.List) {
      parts.groups = readListSize(cursor);
      parts.entriesStart = cursor.at - start;
      for (let left = parts.groups; left > 0 && !cursor.overrun; left--)
        skipValue(cursor, ThriftType.Struct, Damage.Footer);
      parts.entriesEnd = cursor.at - start;
    } else {
      skipValue(cursor, thriftType, Damage.Footer);
      if (id == FILE_SCHEMA) parts.schemaEnd = cursor.at - start;
    }
  }
  if (cursor.overrun || parts.schemaEnd == 0 || parts.entriesEnd == 0) damaged(Damage.Footer);
  return parts;
}

/** Returns the address of, for each row group: its start, its end, its rows, and the start of each column chunk. */
export function indexRowGroups(start: usize, end: usize, groups: u32, columns: u32): usize {
  const cursor = footerCursor(start, end);
  // A chunk takes a byte or more, which bounds the index by the footer's size.
  if (<u64>groups * <u64>(columns + GROUP_HEAD) > <u64>(end - start)) damaged(Damage.Footer);
  const index = scratchArray(groups * (columns + GROUP_HEAD), POSITION_BYTES);
  for (let group: u32 = 0; group < groups; group++) {
    const entry = index + <usize>(group * (columns + GROUP_HEAD)) * POSITION_BYTES;
    let rows: i64 = -1;
    let hasColumns = false;
    setPosition(entry, 0, cursor.at - start);
    for (let id = 0; (id = nextField(cursor, id)) != 0;) {
      if (id == GROUP_ROWS && thriftType == ThriftType.Int64) {
        rows = readZigzag(cursor);
      } else if (id == GROUP_COLUMNS && thriftType == ThriftType.List) {
        if (readListSize(cursor) != columns) damaged(Damage.Footer);
        hasColumns = true;
        for (let column: u32 = 0; column < columns; column++) {
          setPosition(entry, GROUP_HEAD + column, cursor.at - start);
          skipValue(cursor, ThriftType.Struct, Damage.Footer);
        }
      } else {
        skipValue(cursor, thriftType, Damage.Footer);
      }
    }
    if (cursor.overrun || !hasColumns || <u64>rows > <u64>i32.MAX_VALUE) damaged(Damage.Footer);
    setPosition(entry, 1, cursor.at - start);
    setPosition(entry, 2, <usize>rows);
  }
  return index;
}

function footerCursor(start: usize, end: usize): ByteCursor {
  clearScratch();
  const cursor = createInScratch<ByteCursor>();
  enterColumn(NO_COLUMN);
  aim(cursor, start, end);
  return cursor;
}
