// Finds what a plan has to read: the files that its filter does not rule out by their paths, and the row groups that
// it does not rule out by their statistics.
import { wholeFile } from '../driver/partition.js';
import { toFailure } from '../errors.js';
import { matchingFields, pathFieldOf } from '../input/fields.js';
import type { ReadOptions } from '../input/options.js';
import type { ParquetSurvey } from '../parquet/survey.js';
import type { Slice } from '../protocol/task.js';
import { type Lister, resolveInputs } from '../storage/inputs.js';
import { PATH_FIELD, type PathFilter } from '../storage/listing/path-fields.js';
import { nothingSkipped, type Skipped } from '../storage/listing/skipped.js';
import type { InputFile, InputOptions, Storage } from '../storage/types.js';
import { Pruner } from './execute/pruning.js';
import { fieldsOf, type Plan } from './plan/plan.js';

/** Lists inputs under one plan's filter. It remembers which fields the files have themselves, so a watch asks once. */
export class PrunedListing {
  readonly #read: ReadOptions;
  readonly #pruner: Pruner;
  /** For each field that a path has given: whether the files have their own, which wins. */
  readonly #isOwn = new Map([[PATH_FIELD, false]]);
  /** What the filter says of a path that gives none of its fields. */
  #mayMatchAny: boolean | undefined;

  constructor(plan: Plan, read: ReadOptions) {
    this.#read = read;
    this.#pruner = new Pruner(plan, read);
  }

  /** The fields that its filter reads, in lower case and in order. */
  get fields(): string[] {
    return this.#pruner.fields.map((name) => name.toLowerCase()).sort();
  }

  async list(inputs: string[], options: InputOptions, storage: Storage): Promise<InputFile[]> {
    if (this.#pruner.fields.length === 0) return resolveInputs(inputs, options);
    try {
      return await resolveInputs(inputs, options, (list) => this.#listOne(list, options, storage));
    } finally {
      this.#pruner.close();
    }
  }

  /** Prunes as if the files had no such fields, and lists again if one of them then turns out to have. */
  async #listOne(list: Lister, options: InputOptions, storage: Storage): Promise<InputFile[]> {
    const assumed = new Set<string>();
    const skipped = options.skipped ?? nothingSkipped();
    const before = structuredClone(skipped);
    const files = await list({ ...options, skipped, pathFilter: this.#pathFilter(assumed) });
    if (assumed.size === 0) return files;

    const example = files.find(({ size }) => size > 0) ?? (await firstFile(list, options));
    const own = example && (await ownFields(example, this.#read, storage));
    for (const name of own ? assumed : []) this.#isOwn.set(name, matchingFields(own!, name).length > 0);
    if (!example || [...assumed].every((name) => this.#isOwn.get(name) === false)) return files;
    Object.assign(skipped, before);
    return list({ ...options, skipped, onFile: undefined, pathFilter: this.#pathFilter() });
  }

  /** With `assumed`, it also goes by fields that have not been checked, and notes those that ruled something out. */
  #pathFilter(assumed?: Set<string>): PathFilter {
    return (known) => {
      if (this.#pruner.fields.every((name) => pathFieldOf(known, name) === undefined)) {
        return (this.#mayMatchAny ??= this.#pruner.mayMatch(() => undefined));
      }
      const unchecked: string[] = [];
      const mayMatch = this.#pruner.mayMatch((name) => {
        const constant = pathFieldOf(known, name);
        if (constant === undefined || (this.#isOwn.get(name) ?? !assumed)) return undefined;
        if (!this.#isOwn.has(name)) unchecked.push(name);
        return { constant };
      });
      if (!mayMatch) for (const name of unchecked) assumed?.add(name);
      return mayMatch;
    };
  }
}

/** Lists no further folder once it has found a file. */
async function firstFile(list: Lister, options: InputOptions): Promise<InputFile | undefined> {
  let found = false;
  const onFile = ({ size }: InputFile): void => void (found ||= size > 0);
  const files = await list({ ...options, skipped: nothingSkipped(), onFile, pathFilter: () => !found });
  return files.find(({ size }) => size > 0);
}

/** Undefined if the file cannot be read, which its task will report. */
async function ownFields(
  file: InputFile,
  read: ReadOptions,
  storage: Storage,
): Promise<Parameters<typeof matchingFields>[0] | undefined> {
  try {
    return await (await import('../task/peek.js')).fieldsOfFile(file, read, storage);
  } catch (error) {
    if (toFailure(error).kind === 'input') return undefined;
    throw error;
  }
}

/** With a survey, this checks the plan's fields, and leaves out the row groups that cannot match. */
export function slicesFor(
  plan: Plan,
  read: ReadOptions,
  files: InputFile[],
  survey: ParquetSurvey | undefined,
  skipped?: Skipped,
): Slice[] {
  if (!survey) return files.map(wholeFile);
  const fields = fieldsOf(plan);
  for (const name of fields) survey.checkField(name);
  const pruner = new Pruner(plan, read);
  try {
    return survey.slices(fields, (facts) => pruner.mayMatch(facts), skipped);
  } finally {
    pruner.close();
  }
}
