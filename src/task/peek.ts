import type { Decision } from '../input/dialect.js';
import { openInput } from '../input/open.js';
import type { Format, ReadOptions } from '../input/options.js';
import { compilePattern } from '../input/read-options.js';
import type { Sample } from '../protocol/delta.js';
import { newContext, type TaskContext } from '../protocol/task-context.js';
import { PROTOCOL_VERSION } from '../protocol/task.js';
import type { InputFile, Storage } from '../storage/types.js';
import { RecordReader } from './record-reader.js';
import { scanPartition } from './scan.js';

/** What detection made of a file, and its first records as a job would get them. */
export interface Peek {
  /** Undefined for a file that holds no text. */
  format: Format | undefined;
  decisions: Decision[];
  fields: string[];
  /** Text or null; for JSON, parsed values. */
  records: Record<string, unknown>[];
  notices: string[];
  /** Malformed records that were met on the way. */
  samples: Sample[];
}

/** Records are looked for this far into a file that can be split, so that a peek at a remote one fetches little. */
const SEARCHED_BYTES = 4 * 2 ** 20;
const BUFFER_BYTES = 64 * 1024;

export async function peekInput(file: InputFile, read: ReadOptions, storage: Storage, limit = 10): Promise<Peek> {
  const opened = await openInput(file, read, storage);
  opened.close();
  const { dialect } = opened;
  if (!dialect) return { format: undefined, decisions: [], fields: [], records: [], notices: [], samples: [] };

  const context = contextFor(file, storage, Math.min(file.size, dialect.dataStart + SEARCHED_BYTES));
  const records: Peek['records'] = [];
  const enough = new Error('enough records');
  const reader = new RecordReader('record', (batch) => {
    records.push(...(batch.slice(0, limit - records.length) as Peek['records']));
    if (records.length >= limit) throw enough;
  });
  try {
    await scanPartition(context, read, [reader]);
  } catch (error) {
    if (error !== enough) throw error;
  } finally {
    reader.close();
  }
  return {
    format: dialect.format,
    decisions: dialect.decisions,
    fields: read.pattern === undefined ? dialect.fields : compilePattern(read.pattern).groups,
    records,
    notices: [...opened.notices, ...(dialect.numberDoubts ?? []).filter((doubt) => doubt !== undefined)],
    samples: context.notes.samples ?? [],
  };
}

function contextFor(file: InputFile, storage: Storage, end: number): TaskContext {
  return newContext(
    {
      protocol: PROTOCOL_VERSION,
      job: 'peek',
      attempt: 0,
      partition: { id: '0', index: 0, source: 0, slices: [{ file, start: 0, end }] },
      work: { kind: 'peek' },
      seed: 0,
      workFolder: '',
      inlineLimit: Infinity,
    },
    { storage, bufferSize: BUFFER_BYTES },
  );
}
