// Polls a watch's inputs, and chooses what the next batch reads.
import { sep } from 'node:path';
import { homeFolder } from '../driver/journal/home.js';
import { isRemote } from '../driver/partition.js';
import { toFailure } from '../errors.js';
import { PrunedListing } from '../query/inputs.js';
import { planOf } from '../query/plan/work.js';
import { resolveInputs } from '../storage/inputs.js';
import { nothingSkipped } from '../storage/listing/skipped.js';
import type { InputFile, S3Access, Storage } from '../storage/types.js';
import { unpack } from './copies.js';
import type { UnreadRange, Cursor } from './cursor.js';
import { inputsOf, streamInputError } from './definition.js';
import { pollFiles, unfinishedRecord, type FileRules } from './files.js';
import { pollObjects } from './objects.js';
import type { WatchTarget } from './types.js';

/** A larger backlog takes several batches, so that a restart does not begin all of it again. */
const MAX_BATCH_BYTES = 64 * 2 ** 30;

/** For each source. */
export interface PollResult {
  cursors: Cursor[][];
  unreadRanges: UnreadRange[][];
  warnings: string[];
  /** `backlog`: more is ready to be read. `pending`: more will be within seconds. */
  rest?: 'backlog' | 'pending';
}

export interface InputPollerOptions {
  settleMilliseconds: number;
  scratchFolder: string;
  storage: Storage;
  access?: S3Access;
  warn(warning: string): void;
}

export class InputPoller {
  readonly #target: WatchTarget<unknown>;
  readonly #options: InputPollerOptions;
  readonly #pruned: PrunedListing | undefined;
  /** By URI, the version of each unfinished file that could not be read. */
  readonly #unreadable = new Map<string, string>();
  /** By URI, the last reason given for not counting all of a file. */
  readonly #lastWarnings = new Map<string, string>();

  constructor(target: WatchTarget<unknown>, options: InputPollerOptions) {
    this.#target = target;
    this.#options = options;
    const { work } = target.spec;
    this.#pruned = work.kind === 'query' ? new PrunedListing(planOf(work), work.read) : undefined;
  }

  async poll(known: Cursor[][]): Promise<PollResult> {
    const polled: PollResult = { cursors: [], unreadRanges: [], warnings: [] };
    let bytes = 0;
    for (const [source, inputs] of inputsOf(this.#target.spec).entries()) {
      const listed = await this.#list(inputs);
      const cursors = known[source] ?? [];
      const local = await pollFiles(
        cursors.filter(({ file }) => !isRemote(file)),
        listed.filter((file) => !isRemote(file)),
        this.#rules(),
      );
      const remote = pollObjects(
        cursors.filter(({ file }) => isRemote(file)),
        listed.filter(isRemote),
      );
      if (local.pending) polled.rest ??= 'pending';
      const chosen: UnreadRange[] = [];
      for (const unread of [...local.unreadRanges, ...remote.unreadRanges]) {
        const { file, cursor, start, tentative } = unread;
        if (tentative && this.#unreadable.get(file.uri) === file.version) continue;
        // An unpacked copy lasts only for this batch.
        if (bytes < MAX_BATCH_BYTES || file !== cursor.file) chosen.push(unread);
        else polled.rest = 'backlog';
        bytes += file.size - start;
      }
      polled.cursors.push([...local.cursors, ...remote.cursors]);
      polled.unreadRanges.push(chosen);
      polled.warnings = polled.warnings.concat(local.warnings, remote.warnings);
      if (cursors.length + listed.length === 0) this.#warnOnce(inputs.join(), `nothing is at ${inputs.join(' ')} yet`);
    }
    return polled;
  }

  /** If a batch failed on a file that may only be unfinished, leaves that out until it changes, and returns true. */
  deferUnfinishedFile({ unreadRanges }: PollResult, error: unknown): boolean {
    const { kind, message } = toFailure(error);
    if (kind !== 'input' && kind !== 'usage') return false;
    const named = unreadRanges.flat().filter(({ file }) => message.includes(file.name));
    const [failed] = named.sort((first, second) => second.file.name.length - first.file.name.length);
    if (!failed?.tentative) return false;
    const { uri, name, version } = failed.file;
    this.#unreadable.set(uri, version);
    this.#warnOnce(uri, `${name} is not counted yet, as it may be unfinished: ${message}`);
    return true;
  }

  /** For the end of a watch: says which records are still waiting for their ends. */
  warnOfUnfinishedRecords(cursors: Cursor[][]): void {
    for (const cursor of cursors.flat()) {
      const { file, offset, whole, goneAt } = cursor;
      if (offset >= file.size || whole || goneAt !== undefined || this.#unreadable.get(file.uri) === file.version)
        continue;
      this.#warnOnce(file.uri, unfinishedRecord(cursor));
    }
  }

  async #list(inputs: string[]): Promise<InputFile[]> {
    const { outputs = [] } = this.#target;
    const spoolFolder = (): string => {
      throw streamInputError(inputs.length === 1 ? `${inputs[0]}` : 'one of the inputs');
    };
    const skipped = nothingSkipped();
    const options = {
      ...this.#options.access,
      skipped,
      spoolFolder,
      allowEmpty: true,
      requests: this.#options.storage.requests,
    };
    const files = await (this.#pruned?.list(inputs, options, this.#options.storage) ?? resolveInputs(inputs, options));
    for (const { kind } of skipped.ancillary) this.#warnOnce(kind, `every ${kind} among the inputs is skipped`);
    const own = ['jobs', 'watches'].map((name) => homeFolder() + sep + name + sep);
    return files.filter(({ uri }) => !outputs.includes(uri) && !own.some((folder) => uri.startsWith(folder)));
  }

  #rules(): FileRules {
    const { work } = this.#target.spec;
    const { settleMilliseconds, scratchFolder, storage } = this.#options;
    return {
      read: work.kind === 'query' ? work.read : {},
      settleMilliseconds,
      storage,
      unpack: (archive) => unpack(archive, scratchFolder, storage),
      onWait: ({ uri }, message) => this.#warnOnce(uri, message),
    };
  }

  #warnOnce(subject: string, message: string): void {
    if (this.#lastWarnings.get(subject) !== message) this.#options.warn(message);
    this.#lastWarnings.set(subject, message);
  }
}
