// What the binder knows of a table, all from its first files: its fields, how they spell values, and its size.
import { scanWeight, sumOf, wholeFile } from '../../driver/partition.js';
import type { Dialect } from '../../input/dialect.js';
import { matchingFields } from '../../input/fields.js';
import { openInput } from '../../input/open.js';
import type { ReadOptions } from '../../input/options.js';
import { separatorInHead } from '../../input/separator-guess.js';
import { surveyParquet } from '../../parquet/detect.js';
import type { ParquetSurvey } from '../../parquet/survey.js';
import { resolveInputs } from '../../storage/inputs.js';
import { ancillaryKind } from '../../storage/listing/ancillary.js';
import { DATE_FIELD, PATH_FIELD, pathFields } from '../../storage/listing/path-fields.js';
import { nothingSkipped, type Skipped } from '../../storage/listing/skipped.js';
import type { InputFile, InputOptions, Storage } from '../../storage/types.js';
import { byName } from '../../storage/uri.js';
import { PrunedListing } from '../inputs.js';
import type { Expression, ValueType } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';

/** One page of an S3 listing. The job lists the rest, when its filter can prune folders. */
const LISTED_FILES = 1000;
/** So many files are opened in search of one that is not empty. */
const OPENED_FILES = 20;
/** `*` stands for the keys of so many JSON records. */
const SAMPLED_RECORDS = 1000;

export interface TableField {
  name: string;
  /** Where the format has types. */
  type?: ValueType;
  spelling?: Expression['spelling'];
}

export interface TableFiles {
  inputs: string[];
  /** Its first files, or all that the filter on it may want. */
  files: InputFile[];
  /** They are all that a job is to read: a file that was named, or copies of a pipe, which cannot be read again. */
  isFinal: boolean;
  /** If they were listed under a filter: its fields, and what was left out. */
  pruned?: { fields: string[]; skipped: Skipped };
}

interface Schema {
  /** What a query can name. A nested field has its dotted path. */
  fields: TableField[];
  aliases?: Dialect['aliases'];
  /** What `*` stands for. */
  columns: string[];
  /** It may have other fields too, and its names match in any case: it is JSON, or has no file yet. */
  open: boolean;
  parquet?: ParquetSurvey;
}

export interface SqlTable extends TableFiles, Schema {
  /** The work of scanning its first files, to tell a join's larger side. */
  weight: number;
}

export interface TableContext {
  read: ReadOptions;
  listing: InputOptions;
  storage: Storage;
  /** The query has a `*`. */
  needsColumns: boolean;
}

export function tableKey(inputs: string[]): string {
  return JSON.stringify(inputs);
}

/** A table of which nothing is known. */
export function unseenTable(inputs: string[]): SqlTable {
  return { inputs, files: [], isFinal: false, weight: 0, fields: [], columns: [], open: true };
}

/** With the table's one scan, as far as that can be planned with no file in view, nothing else is listed or opened. */
export async function listTable(inputs: string[], context: TableContext, scan?: Plan): Promise<TableFiles> {
  const { read, listing, storage } = context;
  if (!scan) return listFirstFiles(inputs, listing);
  const pruning = new PrunedListing(scan, read);
  const skipped = nothingSkipped();
  let isSpooled = false;
  const spoolFolder = (): string => ((isSpooled = true), listing.spoolFolder());
  const files = await pruning.list(inputs, { ...listing, skipped, spoolFolder }, storage);
  if (files.length === 0) return listFirstFiles(inputs, listing);
  return { inputs, files, isFinal: isSpooled, pruned: { fields: pruning.fields, skipped } };
}

async function listFirstFiles(inputs: string[], listing: InputOptions): Promise<TableFiles> {
  const found: InputFile[] = [];
  const enough = new AbortController();
  let isSpooled = false;
  try {
    const files = await resolveInputs(inputs, {
      ...listing,
      skipped: nothingSkipped(),
      signal: listing.signal ? AbortSignal.any([listing.signal, enough.signal]) : enough.signal,
      spoolFolder: () => ((isSpooled = true), listing.spoolFolder()),
      onFile(file) {
        if (!ancillaryKind(file.name) && found.push(file) === LISTED_FILES && !isSpooled) enough.abort();
        enough.signal.throwIfAborted();
      },
    });
    return { inputs, files, isFinal: isSpooled || (files.length === 1 && files[0]!.name === inputs.join()) };
  } catch (error) {
    if (!enough.signal.aborted) throw error;
    return { inputs, files: found.sort(byName), isFinal: false };
  }
}

/** `wanted` names fields that detection should expect. */
export async function describeTable(
  { inputs, files, isFinal, pruned }: TableFiles,
  context: TableContext,
  wanted?: string[],
): Promise<SqlTable> {
  const parquet = await surveyParquet(files, context.read, context.storage);
  let schema: Schema | undefined = parquet && {
    fields: parquet.fields.map((name) => ({ name, type: parquet.typeOf(name) })),
    columns: parquet.columns,
    open: false,
    parquet,
  };
  for (const file of files.filter(({ size }) => size > 0).slice(0, OPENED_FILES))
    schema ??= await schemaOf(file, context, wanted);
  const weight = sumOf(files, (file) => scanWeight(wholeFile(file)));
  return { ...unseenTable(inputs), files, isFinal, pruned, weight, ...(schema && withPathFields(schema, files)) };
}

async function schemaOf(file: InputFile, context: TableContext, wanted?: string[]): Promise<Schema | undefined> {
  const { read, storage } = context;
  if (read.pattern !== undefined) {
    const columns = (await import('../../regex/line-pattern.js')).patternGroups(read.pattern);
    return { fields: columns.map((name) => ({ name })), columns, open: false };
  }
  const input = await openInput(file, { ...read, wanted }, storage);
  input.close();
  const { dialect } = input;
  if (!dialect || dialect.fields.length === 0) return undefined;
  const fields = dialect.fields.map((name, index): TableField => {
    const decimal = separatorInHead(dialect, index);
    const dateOrder = dialect.dateOrders[index];
    return { name, spelling: (decimal ?? dateOrder) && { decimal, dateOrder } };
  });
  const open = dialect.keyed === true;
  const columns = !open ? dialect.fields : context.needsColumns ? await topLevelKeys(file, context) : [];
  return { fields, aliases: dialect.aliases, columns, open };
}

async function topLevelKeys(file: InputFile, { read, storage }: TableContext): Promise<string[]> {
  const { peekInput } = await import('../../task/peek.js');
  const { records } = await peekInput(file, read, storage, SAMPLED_RECORDS);
  return [...new Set(records.flatMap((record) => Object.keys(record)))];
}

/** A file's own field wins. As in Athena, `*` has the `key=value` folders too. */
function withPathFields(schema: Schema, files: InputFile[]): Schema {
  const own = { fields: schema.fields.map(({ name }) => name), aliases: schema.aliases };
  const inPaths = new Set(files.flatMap(({ name }) => [...pathFields(name).keys()]));
  const names = [...inPaths].filter((name) => matchingFields(own, name).length === 0);
  const isPartition = (name: string): boolean =>
    name !== PATH_FIELD && (name !== DATE_FIELD || files[0]!.name.includes(`${name}=`));
  // Athena's guides call the date in the folders `day`.
  const isDayFree =
    names.includes(DATE_FIELD) && !schema.open && !inPaths.has('day') && matchingFields(own, 'day').length === 0;
  return {
    ...schema,
    aliases: isDayFree ? new Map(schema.aliases).set('day', [DATE_FIELD]) : schema.aliases,
    fields: [...schema.fields, ...names.map((name) => ({ name }))],
    columns: [...schema.columns, ...names.filter(isPartition)],
  };
}
