import type { InputFile } from '../storage/types.js';
import { remembered, type Cursor, type SourceListing } from './cursor.js';

/** Objects are told apart by key and not by order, so one that arrives late is found like any other. */
export function pollObjects(cursors: Cursor[], objects: InputFile[]): SourceListing {
  const poll: SourceListing = { cursors: [], unreadRanges: [], warnings: [], pending: false };
  const unlisted = new Map(cursors.map((cursor) => [cursor.file.uri, cursor]));
  for (const file of objects) {
    const known = unlisted.get(file.uri);
    unlisted.delete(file.uri);
    const cursor: Cursor = { file, offset: known?.offset ?? 0, examined: known?.examined ?? 0, whole: true };
    poll.cursors.push(cursor);
    if (cursor.offset === 0 && file.size > 0) poll.unreadRanges.push({ cursor, file, start: 0, growing: false });
    else if (known && known.file.version !== file.version) {
      poll.warnings.push(`${file.name} was overwritten after it was counted; its new content is not counted`);
    }
  }
  for (const cursor of unlisted.values()) poll.cursors.push(...remembered(cursor));
  return poll;
}
