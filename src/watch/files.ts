// What is new in local files.
import { toFailure } from '../errors.js';
import { openInput } from '../input/open.js';
import type { ReadOptions } from '../input/options.js';
import type { InputFile, Storage } from '../storage/types.js';
import { readListed } from './copies.js';
import { remembered, type Cursor, type SourceListing } from './cursor.js';
import { checkOnlyGrown } from './file-stat.js';
import { isArchiveName } from './rotation-names.js';
import { RotationTracker, ROTATION_MILLISECONDS, type TrackedFile, type Unpack } from './rotation-tracker.js';

/** A file that is read in one piece has to be left alone this long first. */
const WHOLE_QUIET_MILLISECONDS = 1000;
/** Until it has been left alone this long, such a file may be unreadable only because its writer has paused. */
const WHOLE_UNFINISHED_MILLISECONDS = 60_000;
/** A header and a record: with fewer lines, the format cannot be told for sure. */
const LINES_FOR_DETECTION = 2;
const HEAD_BYTES = 64 * 1024;

export interface FileRules {
  read: ReadOptions;
  /** After so long with no write, a last record is counted even without its line end. */
  settleMilliseconds: number;
  storage: Storage;
  unpack: Unpack;
  /** Says why something is not counted yet. It is called again at every poll. */
  onWait(file: InputFile, message: string): void;
}

/** Throws `changed` if files moved during the poll: the next poll will find them at rest. */
export async function pollFiles(cursors: Cursor[], listed: InputFile[], rules: FileRules): Promise<SourceListing> {
  const tracker = new RotationTracker(listed, rules.unpack);
  await tracker.trace(cursors.map((cursor) => ({ ...cursor })));
  const poll: SourceListing = { cursors: [], unreadRanges: [], warnings: [], pending: false };
  const files = [...tracker.files.values()];

  // The original waits with its copy, or it could be counted further than the copy reaches.
  const held = new Set<TrackedFile>();
  for (const found of files) {
    const original = found.cursor ? undefined : tracker.originalOf(found);
    if (original) held.add(found).add(isArchiveName(found.file.uri) ? found : original);
  }
  poll.pending = held.size > 0;

  for (const found of files) {
    if (!held.has(found) || found.unpacked) await examine(found, rules, poll);
    else if (found.cursor) poll.cursors.push(found.cursor);
  }
  for (const cursor of tracker.lost) {
    if (cursor.goneAt === undefined) poll.warnings.push(...lossWarnings(cursor, tracker));
    if (cursor.file.size > 0) poll.cursors.push(...remembered(cursor));
  }
  const unchanged = new Set(cursors.map(({ file }) => `${file.uri} ${file.version}`));
  if (files.some(({ file }) => !unchanged.has(`${file.uri} ${file.version}`))) files.forEach(checkOnlyGrown);
  return poll;
}

async function examine(found: TrackedFile, rules: FileRules, poll: SourceListing): Promise<void> {
  const { file, identity, modifiedAt, unpacked, cursor: before } = found;
  const { offset = 0, examined = 0, whole, settled } = before ?? {};
  const rotated = before?.rotated || (before !== undefined && before.file.uri !== file.uri) || undefined;
  const cursor: Cursor = { file, offset, examined, identity, modifiedAt, rotated, settled };
  poll.cursors.push(cursor);

  if (unpacked) {
    cursor.whole = true;
    if (offset < unpacked.size) poll.unreadRanges.push({ cursor, file: unpacked, start: offset, growing: false });
    else cursor.offset = cursor.examined = file.size;
    return;
  }
  if (whole && offset > 0) {
    if (file.size > examined) {
      poll.warnings.push(`${file.name} has grown, but can be read only in one piece; what was added is not counted`);
    }
    Object.assign(cursor, { whole, examined: file.size });
    return;
  }
  if (offset === file.size) return;
  if (settled) poll.warnings.push(`${file.name} has grown since its last line was counted without a line end`);
  await takeNew(found, cursor, rules, poll);
}

async function takeNew(found: TrackedFile, cursor: Cursor, rules: FileRules, poll: SourceListing): Promise<void> {
  const { file, quietMilliseconds } = found;
  const { whole, lines } = cursor.offset === 0 ? await shapeOf(file, rules) : { whole: false, lines: Infinity };
  const settleMilliseconds = Math.min(rules.settleMilliseconds, cursor.rotated ? ROTATION_MILLISECONDS : Infinity);
  const finished = quietMilliseconds >= settleMilliseconds;
  const unread = { cursor, file, start: cursor.offset };

  if (whole && (lines > 0 || finished)) {
    const tentative = quietMilliseconds < WHOLE_UNFINISHED_MILLISECONDS;
    cursor.whole = true;
    if (quietMilliseconds < WHOLE_QUIET_MILLISECONDS) poll.pending = true;
    else poll.unreadRanges.push({ ...unread, growing: false, tentative });
  } else if (finished) {
    const last = await readListed(file, file.size - 1, file.size, rules.storage);
    poll.unreadRanges.push({ ...unread, growing: false, unterminated: !/[\r\n]/.test(last.toString('latin1')) });
  } else if (lines > 0 && file.size > cursor.examined) {
    poll.unreadRanges.push({ ...unread, growing: true, tentative: lines < LINES_FOR_DETECTION });
  } else if (settleMilliseconds <= ROTATION_MILLISECONDS) {
    poll.pending = true;
  } else if (quietMilliseconds >= ROTATION_MILLISECONDS) {
    rules.onWait(file, unfinishedRecord(cursor));
  }
}

export function unfinishedRecord({ file, offset }: Cursor): string {
  return `${file.name}: the record at byte ${offset} has no end yet and is not counted; see --settle`;
}

/** Whether a file can be read only in one piece, and how many of its lines are known to be whole. */
async function shapeOf(file: InputFile, { read, storage }: FileRules): Promise<{ whole: boolean; lines: number }> {
  const head = (await readListed(file, 0, HEAD_BYTES, storage)).toString('latin1');
  const lines = file.size > HEAD_BYTES ? Infinity : head.split(/\r\n?|\n/, LINES_FOR_DETECTION + 1).length - 1;
  try {
    const input = await openInput(file, read, storage);
    input.close();
    const isFirstObject = lines === 0 && head.trimStart().startsWith('{');
    return input.splittable || isFirstObject ? { whole: !input.splittable, lines } : { whole: true, lines: Infinity };
  } catch (error) {
    if (toFailure(error).kind !== 'input') throw error;
    // The task that reads it says what is wrong.
    return isArchiveName(file.uri) ? { whole: true, lines: Infinity } : { whole: false, lines };
  }
}

function lossWarnings({ file, offset, truncated, whole }: Cursor, tracker: RotationTracker): string[] {
  const successor = tracker.at(file.uri);
  const missed = 'whatever was written to it since the last poll is not counted';
  if (truncated)
    return [`${file.name} was truncated or rewritten, with no copy beside it, and is read anew; ${missed}`];
  if (offset < file.size) return [`${file.name} has gone before its last ${file.size - offset} bytes were counted`];
  const replaced = successor && !successor.cursor && file.size > 0 && !whole;
  return replaced ? [`${file.name} was replaced by another file, which is read from its start; ${missed}`] : [];
}
