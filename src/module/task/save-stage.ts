// The stage that turns items into lines of text, and stores them in the work folder.
import { crc32 } from 'node:zlib';
import type { TaskContext } from '../../protocol/task-context.js';
import { toJson } from '../json.js';
import type { StagedPiece } from '../plan.js';
import type { Stage } from './stage.js';

/** Text is turned into bytes this often, which frees the many small strings that it was made of. */
const CHUNK_CHARACTERS = 64 * 1024;
/** Saved text goes to the work folder in pieces of about this size, which bounds a task's memory and the driver's. */
const PIECE_BYTES = 8 * 2 ** 20;

/** Each attempt writes under its own name. The driver publishes only the pieces that a committed delta lists. */
export function saveStage(context: TaskContext, section: string): { stage: Stage; pieces: StagedPiece[] } {
  const { partition, attempt, workFolder } = context.request;
  const pieces: StagedPiece[] = [];
  let chunks: Buffer[] = [];
  let text = '';
  let bytes = 0;
  let lines = 0;

  function cut(): void {
    if (text === '') return;
    chunks.push(Buffer.from(text));
    bytes += chunks.at(-1)!.length;
    text = '';
  }

  async function write(): Promise<void> {
    cut();
    const checksum = chunks.reduce((sum, chunk) => crc32(chunk, sum), 0);
    const path = lines > 0 ? `staged/${section}/${partition.id}-${attempt}-${pieces.length}` : undefined;
    if (path !== undefined) await context.environment.storage.put(`${workFolder}/${path}`, chunks);
    pieces.push({ part: partition.index, path, checksum, lines });
    [chunks, bytes, lines] = [[], 0, 0];
  }

  const stage: Stage = {
    push(item) {
      text += `${typeof item === 'object' && item !== null ? toJson(item) : String(item)}\n`;
      lines++;
      if (text.length >= CHUNK_CHARACTERS) cut();
    },
    flush: async () => (bytes >= PIECE_BYTES ? write() : undefined),
    end: write,
  };
  return { stage, pieces };
}
