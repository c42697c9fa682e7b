// What a named watch keeps between runs: one file, replaced whole after each batch. docs/watch.md describes it.
import { closeSync, fsyncSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { homeFolder, stateError } from '../driver/journal/home.js';
import { acquireLock, type Lock } from '../driver/journal/lock.js';
import { PRIVATE_FOLDER_MODE } from '../driver/journal/state-folder.js';
import { FanfoldError, toFailure } from '../errors.js';
import { encodeDelta, openDelta } from '../protocol/delta-header.js';
import type { Metrics, Notes, Section } from '../protocol/delta.js';
import { isMissing } from '../storage/errors.js';
import type { Storage } from '../storage/types.js';
import type { Cursor } from './cursor.js';
import type { Findings } from './findings.js';

const STATE_VERSION = 1;
const MAGIC = 'FFW';
const PREAMBLE = Buffer.from([...Buffer.from(MAGIC), STATE_VERSION]);
const NAME = /^[a-z0-9][\w.-]{0,99}$/i;

/** Some records, as one merged delta. */
export interface PartialAggregate {
  sections: Section[];
  metrics: Metrics;
  notes: Notes;
}

export interface WatchState {
  /** What is counted and how, by the name that a message gives each part. A restart may change none of it. */
  definition: Record<string, string>;
  /** For a job module: the hash of its code. */
  code?: string;
  seed: number;
  batches: number;
  /** For each source. */
  cursors: Cursor[][];
  totals: PartialAggregate;
  /** Absent in a state from before evidence was kept. */
  findings?: Findings;
  /** The latest batch, for as long as its listener may not have had it. */
  undelivered?: PartialAggregate;
}

export class StateStore {
  readonly folder: string;
  readonly #name: string;
  readonly #storage: Storage;
  readonly #lock: Lock;

  /** Throws if another process has the name. */
  constructor(name: string, storage: Storage) {
    if (typeof name !== 'string' || !NAME.test(name)) {
      throw new FanfoldError('usage', `${JSON.stringify(name)} cannot name a watch`, {
        hint: 'Use up to 100 letters, digits, dots, dashes and underscores, starting with a letter or a digit.',
      });
    }
    this.folder = join(homeFolder(), 'watches', name);
    this.#name = name;
    this.#storage = storage;
    this.#guarded(() => mkdirSync(this.folder, { recursive: true, mode: PRIVATE_FOLDER_MODE }));
    this.#lock = acquireLock(this.folder, `the watch ${name}`);
  }

  /** Undefined for a new name. Refuses a state that was made by another definition. */
  load(definition: WatchState['definition']): WatchState | undefined {
    const bytes = this.#read('state');
    const leftovers = readdirSync(this.folder).filter((name) => name.endsWith('.tmp'));
    for (const name of bytes ? leftovers : [...leftovers, 'delivered'])
      rmSync(join(this.folder, name), { force: true });
    if (!bytes) return undefined;
    const state = this.#decode(bytes);
    const part = Object.keys(definition).find((name) => definition[name] !== state.definition[name]);
    if (part !== undefined) {
      const message = `the watch ${this.#name} was started with other ${part}: ${state.definition[part] ?? 'none'}`;
      throw new FanfoldError('usage', message, {
        hint: `Start it as before (with globs in quotes), choose another name, or delete ${this.folder} to count anew.`,
      });
    }
    if (this.#read('delivered')?.toString() === String(state.batches)) state.undelivered = undefined;
    return state;
  }

  /** On the disk, whole, by the time it resolves. */
  async save(state: WatchState): Promise<void> {
    async function* parts(): AsyncGenerator<Uint8Array> {
      yield* encodeState(state);
    }
    await this.#storage.write(join(this.folder, 'state'), parts());
    if (process.platform === 'win32') return;
    this.#guarded(() => {
      const descriptor = openSync(this.folder, 'r');
      try {
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    });
  }

  /** If this is lost, the batch is only delivered once more. */
  markDelivered(batch: number): Promise<void> {
    return this.#storage.put(join(this.folder, 'delivered'), [Buffer.from(String(batch))]);
  }

  close(): void {
    this.#lock.release();
  }

  #decode(bytes: Buffer): WatchState {
    const version = bytes.toString('latin1', 0, MAGIC.length) === MAGIC ? bytes[MAGIC.length] : undefined;
    if (version !== undefined && version !== STATE_VERSION) {
      const message = `the state of the watch ${this.#name} has format version ${version}; expected ${STATE_VERSION}`;
      throw new FanfoldError('setup', message, { hint: 'Use the version of Fanfold that wrote it, or a later one.' });
    }
    try {
      return decodeState(bytes.subarray(version === undefined ? bytes.length : PREAMBLE.length));
    } catch (cause) {
      if (toFailure(cause).kind === 'setup') throw cause;
      throw new FanfoldError('setup', `the state of the watch ${this.#name} is damaged`, {
        hint: `Restore ${join(this.folder, 'state')} from a backup, or delete it to count anew.`,
        cause,
      });
    }
  }

  #read(name: string): Buffer | undefined {
    try {
      return readFileSync(join(this.folder, name));
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw stateError(error, this.folder);
    }
  }

  #guarded(operation: () => void): void {
    try {
      operation();
    } catch (error) {
      throw stateError(error, this.folder);
    }
  }
}

/** A delta's envelope brings the checksums. Its first section is JSON, and says how many of the others each sum has. */
function encodeState(state: WatchState): Uint8Array[] {
  const { totals, undelivered } = state;
  const described = (sums?: PartialAggregate): object | undefined =>
    sums && { ...sums, sections: sums.sections.length };
  const text = JSON.stringify({ ...state, totals: described(totals), undelivered: described(undelivered) });
  const sections = [{ name: 'watch', segments: [Buffer.from(text)] }, ...totals.sections];
  return [PREAMBLE, ...asDelta({ ...totals, notes: {}, sections: sections.concat(undelivered?.sections ?? []) })];
}

function decodeState(bytes: Buffer): WatchState {
  const [head, ...sections] = openDelta({ bytes }).sections.map(({ name, segments }) => ({
    name,
    segments: segments.map(({ start, end }) => bytes.subarray(start, end)),
  }));
  const state = JSON.parse(String(head?.segments[0])) as WatchState;
  for (const sums of [state.totals, state.undelivered])
    if (sums) sums.sections = sections.splice(0, Number(sums.sections));
  return state;
}

/** The parts of a delta that stands for all of them. */
export function asDelta(sums: PartialAggregate): Uint8Array[] {
  const key = { job: 'watch', partition: '0', attempt: 0 };
  return encodeDelta({ ...sums, key, bounds: { start: 0, end: 0, guessed: false } });
}
