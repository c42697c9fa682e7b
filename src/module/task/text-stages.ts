// Stages that turn items into lines of text: to save them, or to hand them to the kernel.
import { crc32 } from 'node:zlib';
import type { TaskContext } from '../../protocol/task-context.js';
import type { Partition } from '../../protocol/task.js';
import type { PlanReader } from '../../query/execute/plan-reader.js';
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

export function aggregateStage(context: TaskContext, aggregator: PlanReader, field: string): Stage {
  const { notes, request } = context;
  let text = '';

  function send(): void {
    if (text === '') return;
    const earlier = new Set(notes.samples);
    aggregator.addJsonLines(text);
    text = '';
    notes.samples &&= notes.samples.map((sample) =>
      earlier.has(sample) ? sample : { ...sample, ...placeOf(request.partition) },
    );
  }

  return {
    push(item) {
      const isRecord = typeof item === 'object' && item !== null && !(item instanceof Date);
      // An array's elements become the fields 0, 1 and so on, which suits Spark's pairs.
      text += `${toJson(Array.isArray(item) ? { ...item } : isRecord ? item : { [field]: item })}\n`;
      if (text.length >= CHUNK_CHARACTERS) send();
    },
    flush: () => aggregator.spillIfFull(),
    end: async () => send(),
  };
}

/** An item that a callback made lies in no file, so a sample of one points at where its partition starts. */
function placeOf({ id, slices: [first] }: Partition): { file: string; position: number } {
  const file = `an item of partition ${id}${first ? `, which starts in ${first.file.name}` : ''}`;
  return { file, position: first?.start ?? 0 };
}
