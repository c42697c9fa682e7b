// What the driver learns from an input's footers: the columns, their types, and the row groups that tasks are to read.
import { pathFieldOf, resolveField } from '../input/fields.js';
import type { Slice } from '../protocol/task.js';
import { pathFields } from '../storage/listing/path-fields.js';
import type { Skipped } from '../storage/listing/skipped.js';
import type { InputFile, Storage } from '../storage/types.js';
import { chunkOf } from './chunk.js';
import { matchingGroups } from './facts.js';
import { type Footer, readFooter, type RowGroup } from './footer.js';
import { shareStart } from './row-groups.js';
import { type ColumnNode, type ColumnType, columnTypeOf, findField, leavesOf, type ParquetSchema } from './schema.js';
import type { FactsOf } from './statistics.js';

/** Of a longer input, tasks read the other footers themselves, in parallel. */
const MAX_FOOTERS = 256;
const MAX_FOOTER_BYTES_HELD = 64 * 2 ** 20;
const FOOTERS_AT_ONCE = 32;

export class ParquetSurvey {
  readonly #files: InputFile[];
  readonly #footers: Map<InputFile, Footer>;
  /** Those that are taken for Parquet, whether or not their footers were read. */
  readonly #parquet: Set<InputFile>;
  /** Each schema, with the first file that has it. */
  readonly #schemas = new Map<ParquetSchema, string>();

  private constructor(files: InputFile[], parquet: Set<InputFile>, footers: Map<InputFile, Footer>) {
    this.#files = files;
    this.#parquet = parquet;
    this.#footers = footers;
    for (const file of files) {
      const schema = footers.get(file)?.schema;
      if (schema && !this.#schemas.has(schema)) this.#schemas.set(schema, file.name);
    }
  }

  /** `candidates` are those of the files that may be Parquet. Undefined if none that was read is. */
  static async of(files: InputFile[], candidates: InputFile[], storage: Storage): Promise<ParquetSurvey | undefined> {
    const count = Math.min(candidates.length, MAX_FOOTERS);
    const step = (candidates.length - 1) / Math.max(1, count - 1);
    const sample = Array.from({ length: count }, (_, index) => candidates[Math.round(index * step)]!);
    const rounds = Math.ceil(count / FOOTERS_AT_ONCE);
    const parquet = new Set(candidates);
    const footers = new Map<InputFile, Footer>();
    // Each round is spread over the whole input, and its first failure in input order is the one reported.
    for (let round = 0, held = 0; round < rounds && held < MAX_FOOTER_BYTES_HELD; round++) {
      const some = sample.filter((_, index) => index % rounds === round);
      for (const [index, read] of (await Promise.allSettled(some.map((file) => readFooter(file, storage)))).entries()) {
        const file = some[index]!;
        if (read.status === 'rejected') throw read.reason;
        if (read.value) footers.set(file, read.value);
        else parquet.delete(file);
        held += file.size - (read.value?.start ?? file.size);
      }
    }
    return footers.size > 0 ? new ParquetSurvey(files, parquet, footers) : undefined;
  }

  /** Every file's footer was read, so a column that none has does not exist. */
  get isComplete(): boolean {
    return this.#footers.size === this.#files.length;
  }

  /** The top-level columns of all the files, in the order in which they first appear. */
  get columns(): string[] {
    return this.#names((schema) => schema.columns);
  }

  /** With the members of structs. */
  get fields(): string[] {
    return this.#names((schema) => [...schema.fields.keys()]);
  }

  nodesOf(name: string): ColumnNode[] {
    return [...this.#schemas].flatMap(([schema, fileName]) => findField(schema, name, fileName) ?? []);
  }

  /** Undefined, which is untyped, unless the files agree and all are Parquet. */
  typeOf(name: string): ColumnType | undefined {
    const types = [...new Set(this.nodesOf(name).map(columnTypeOf))].sort();
    if (this.#parquet.size < this.#files.length) return undefined;
    return types.length === 1 ? types[0] : WIDER_TYPES[types.join()];
  }

  /** Throws for a field that is sure to be in no file and no path. */
  checkField(name: string, hint?: string): void {
    if (!this.isComplete || this.nodesOf(name).length > 0) return;
    const paths = this.#files.map((file) => pathFields(file.name));
    if (paths.some((path) => pathFieldOf(path, name) !== undefined)) return;
    const fields = [...this.fields, ...new Set(paths.flatMap((path) => [...path.keys()]))];
    resolveField({ format: 'parquet', fields }, name, this.#files[0]!.name, hint);
  }

  /** A slice for each row group that may match, and for each file whose footer was not read. No `fields` means all. */
  slices(fields: string[] | undefined, mayMatch?: (facts: FactsOf) => boolean, skipped?: Skipped): Slice[] {
    const bytesPerRow = new Map<Footer, number>();
    let [used, stored] = [0, 0];
    for (const footer of this.#footers.values()) {
      bytesPerRow.set(footer, usedBytesPerRow(footer, fields));
      for (const { rows } of footer.groups) used += rows * bytesPerRow.get(footer)!;
      stored += footer.file.size;
    }
    return this.#files.flatMap((file): Slice[] => {
      const footer = this.#footers.get(file);
      const whole = { file, start: 0, end: file.size };
      if (!footer) {
        return [this.#parquet.has(file) ? { ...whole, fetchedBytes: Math.ceil((file.size * used) / stored) } : whole];
      }
      const groups = footer.groups.filter(({ rows }) => rows > 0);
      const kept = mayMatch ? matchingGroups(footer, groups, mayMatch) : groups;
      if (skipped && kept.length < groups.length) {
        skipped.prunedRowGroups = (skipped.prunedRowGroups ?? 0) + groups.length - kept.length;
      }
      return kept.map((group) => sliceOf(footer, group, Math.ceil(group.rows * bytesPerRow.get(footer)!)));
    });
  }

  /** Files that spell a name in different cases have one column. */
  #names(namesIn: (schema: ParquetSchema) => string[]): string[] {
    const names: string[] = [];
    for (const schema of this.#schemas.keys()) {
      const known = new Set(names.map((name) => name.toLowerCase()));
      for (const name of namesIn(schema)) if (!known.has(name.toLowerCase())) names.push(name);
    }
    return names;
  }
}

const WIDER_TYPES: Record<string, ColumnType | undefined> = { 'decimal,double': 'double', 'date,time': 'time' };

/** Estimated from the first row group. */
function usedBytesPerRow(footer: Footer, fields = footer.schema.columns): number {
  const group = footer.groups.find(({ rows }) => rows > 0);
  if (!group) return 0;
  const nodes = fields.flatMap((name) => findField(footer.schema, name, footer.file.name) ?? []);
  const chunks = [...new Set(nodes.flatMap(leavesOf))].map((leaf) => chunkOf(footer, group, leaf));
  return chunks.reduce((bytes, { start, end }) => bytes + end - start, 0) / group.rows;
}

function sliceOf({ file, groupCount, start, schemaEnd }: Footer, group: RowGroup, fetchedBytes: number): Slice {
  const { index, entryStart: entriesStart, entryEnd: entriesEnd } = group;
  return {
    file,
    start: shareStart(file.size, groupCount, index),
    end: shareStart(file.size, groupCount, index + 1),
    fetchedBytes,
    indivisible: true,
    rowGroups: { first: index, count: 1, groupCount, footerStart: start, schemaEnd, entriesStart, entriesEnd },
  };
}
