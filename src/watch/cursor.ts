import type { InputFile } from '../storage/types.js';

/** How long a file that has vanished is remembered, so that it is not counted again if it comes back. */
const REMEMBERED_MILLISECONDS = 7 * 24 * 60 * 60 * 1000;

/** How far one file or object has been counted. Plain JSON: a named watch stores it. */
export interface Cursor {
  /** As it was last seen. */
  file: InputFile;
  /** Every record that starts before this byte is in the totals, and no other. */
  offset: number;
  /** Its size when it was last searched for whole records. */
  examined: number;
  /** For a local file: what it keeps through a rename, and when it was last written to. */
  identity?: string;
  modifiedAt?: number;
  /** It can be read only in one piece, so nothing can be added to it later. */
  whole?: boolean;
  /** It has been renamed or copied away, so its writer is about to let go of it. */
  rotated?: boolean;
  /** Its last record was counted without a line end. */
  settled?: boolean;
  /** When it was first missed. */
  goneAt?: number;
  /** It went by being emptied, so the file of that name and identity is now another. */
  truncated?: boolean;
}

/** Bytes that are new: all of `file` from `start` on. */
export interface UnreadRange {
  cursor: Cursor;
  /** The cursor's file, or an unpacked copy of it. */
  file: InputFile;
  start: number;
  /** A last record without its line end is to be left for later. */
  growing: boolean;
  /** It has such a record, which is taken as it stands. */
  unterminated?: boolean;
  /** It may be too unfinished to be read, so a failure that names it is no reason to stop. */
  tentative?: boolean;
}

/** One poll of a source. Its cursors are copies: nothing counts until they replace those of the totals. */
export interface SourceListing {
  cursors: Cursor[];
  unreadRanges: UnreadRange[];
  warnings: string[];
  /** Some file is being held back for a few seconds. */
  pending: boolean;
}

/** Notes that an unread range has been read, but for the record that starts at `leftover`. */
export function advance({ cursor, file, start, unterminated }: UnreadRange, leftover = file.size): void {
  if (cursor.whole) {
    cursor.offset = cursor.examined = cursor.file.size;
    return;
  }
  cursor.offset = Math.max(start, leftover);
  cursor.examined = file.size;
  cursor.settled = unterminated || undefined;
}

/** The cursor of a file that is not there, or nothing once it has been away for long enough. */
export function remembered(cursor: Cursor): Cursor[] {
  const { goneAt = Date.now() } = cursor;
  return Date.now() - goneAt < REMEMBERED_MILLISECONDS ? [{ ...cursor, goneAt }] : [];
}
