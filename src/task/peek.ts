import { doubtWarning } from '../evidence/conclusion.js';
import type { Decision, Dialect } from '../input/dialect.js';
import { openInput } from '../input/open.js';
import type { Format, ReadOptions } from '../input/options.js';
import { allowsParquet, notParquet, parquetDialect } from '../input/parquet.js';
import { patternGroups } from '../regex/line-pattern.js';
import type { Sample } from '../protocol/delta.js';
import { newContext, type TaskContext } from '../protocol/task-context.js';
import { PROTOCOL_VERSION } from '../protocol/task.js';
import { looksColumnar } from '../storage/file-kinds.js';
import { folderFields } from '../storage/listing/path-fields.js';
import type { InputFile, Storage } from '../storage/types.js';
import { RecordReader } from './record-reader.js';
import { scanPartition } from './scan.js';

/** What detection made of a file, and its first records as a job would get them. */
export interface Peek {
  /** Undefined for a file that holds no text. */
  format: Format | undefined;
  decisions: Decision[];
  fields: string[];
  /** For Parquet: the type of each field, and of each member of a struct. */
  types?: Record<string, string>;
  /** The values that the file's folders give, if they give any. */
  pathFields?: Record<string, string | null>;
  /** Text or null; for JSON and Parquet, parsed values. */
  records: Record<string, unknown>[];
  notices: string[];
  /** Malformed records that were met on the way. */
  samples: Sample[];
}

/** Records are looked for this far into a file that can be split, so that a peek at a remote one fetches little. */
const SEARCHED_BYTES = 4 * 2 ** 20;
const BUFFER_BYTES = 64 * 1024;

export async function peekInput(file: InputFile, read: ReadOptions, storage: Storage, limit = 10): Promise<Peek> {
  const { dialect, notices, types } = await describe(file, read, storage);
  if (!dialect) return { format: undefined, decisions: [], fields: [], records: [], notices: [], samples: [] };

  const end = dialect.format === 'parquet' ? file.size : Math.min(file.size, dialect.dataStart + SEARCHED_BYTES);
  const context = contextFor(file, storage, end);
  const folders = folderFields(file.name.slice(0, file.name.lastIndexOf('/') + 1));
  const records: Peek['records'] = [];
  const enough = new Error('enough records');
  const reader = new RecordReader('record', (batch) => {
    records.push(...(batch.slice(0, limit - records.length) as Peek['records']));
    if (records.length >= limit) throw enough;
  });
  try {
    await scanPartition(context, read, [reader], [], 'description');
  } catch (error) {
    if (error !== enough) throw error;
  } finally {
    reader.close();
  }
  return {
    format: dialect.format,
    decisions: dialect.decisions,
    fields: dialect.fields,
    types,
    pathFields: folders.size > 0 ? Object.fromEntries(folders) : undefined,
    records,
    notices: [...notices, ...(dialect.doubts ?? []).map(doubtWarning)],
    samples: context.notes.samples ?? [],
  };
}

/** The fields that a file has itself. For JSON, those of its first records. */
export async function fieldsOfFile(
  file: InputFile,
  read: ReadOptions,
  storage: Storage,
): Promise<Pick<Dialect, 'fields' | 'aliases'> | undefined> {
  return (await describe(file, read, storage)).dialect;
}

async function describe(
  file: InputFile,
  read: ReadOptions,
  storage: Storage,
): Promise<Pick<Peek, 'notices' | 'types'> & { dialect: Dialect | undefined }> {
  const parquet = looksColumnar(file) && allowsParquet(read) ? await describeParquet(file, storage) : undefined;
  if (parquet) return parquet;
  const opened = await openInput(file, read, storage);
  opened.close();
  const { dialect, notices } = opened;
  if (dialect?.format === 'parquet')
    return (await describeParquet(file, storage)) ?? Promise.reject(notParquet(file.name));
  const groups = read.pattern === undefined ? undefined : patternGroups(read.pattern);
  return { dialect: dialect && groups ? { ...dialect, fields: groups } : dialect, notices };
}

async function describeParquet(
  file: InputFile,
  storage: Storage,
): Promise<Awaited<ReturnType<typeof describe>> | undefined> {
  const footer = await (await import('../parquet/footer.js')).readFooter(file, storage);
  if (!footer) return undefined;
  const { describeFooter, typeNamesOf } = await import('../parquet/describe.js');
  const dialect = { ...parquetDialect(footer.schema.columns), decisions: describeFooter(footer) };
  return { dialect, notices: [], types: typeNamesOf(footer) };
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
