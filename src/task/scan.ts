// Reads a partition's slices in order and hands their records to the readers.
import { openInput } from '../input/open.js';
import type { ReadOptions } from '../input/options.js';
import { mergeNotes } from '../protocol/diagnostics.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import { filesAhead } from '../storage/prefetch.js';
import type { Reader } from './reader.js';
import { canStopEarly, scanSlice } from './slice.js';

/** The first reader's counts of records become the attempt's. `wanted` names fields that detection should expect. */
export async function scanPartition(
  context: TaskContext,
  read: ReadOptions,
  readers: Reader[],
  wanted: string[] = [],
): Promise<void> {
  const { slices } = context.request.partition;
  const opening: ReturnType<typeof openInput>[] = [];
  const open = ({ file, start, end, growing }: Slice): void => {
    const input = openInput(file, { ...read, wanted, growing }, context.environment.storage, start === 0 ? end : 0);
    // Its failure is met when its turn comes.
    input.catch(() => {});
    opening.push(input);
  };
  try {
    for (const [index, slice] of slices.entries()) {
      slices.slice(index + opening.length, index + filesAhead(slices, index)).forEach(open);
      const input = await opening[0]!;
      if (slice.start === 0) Object.assign(context.notes, mergeNotes(context.notes, { notices: input.notices }));
      const bounds = index === 0 ? context.bounds : { ...context.bounds };
      await scanSlice({ context, read, readers, slice, input, bounds });
      input.close();
      void opening.shift();
      if (canStopEarly(readers, slices)) return;
    }
  } finally {
    for (const input of opening) input.then((opened) => opened.close()).catch(() => {});
  }
}
