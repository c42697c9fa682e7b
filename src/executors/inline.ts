// Runs tasks on the caller's own thread: nothing to start, nothing to copy.
import type { AttemptControl, AttemptOutcome, Executor } from '../protocol/executor.js';
import type { TaskHandler } from '../protocol/task-context.js';
import type { TaskRequest } from '../protocol/task.js';
import { createStorage } from '../storage/storage.js';
import type { ByteStream, Storage } from '../storage/types.js';
import { runAttempt } from '../task/attempt.js';

/** A task hands the thread back this often, for signals, timers and the other threads' results. */
const TURN_MILLISECONDS = 5;

export class InlineExecutor implements Executor {
  readonly #handler: TaskHandler;
  #turnStartedAt = Date.now();

  constructor(handler: TaskHandler) {
    this.#handler = handler;
  }

  async run(request: TaskRequest, { signal, onProgress }: AttemptControl): Promise<AttemptOutcome> {
    // Always yields once, so that the caller can first start the other threads' tasks.
    await this.#yieldIfDue();
    return runAttempt(request, { storage: this.#yielding(createStorage(signal)), signal, onProgress }, this.#handler);
  }

  async close(): Promise<void> {}

  /** Local reads are synchronous, so without this a whole partition would go by in one turn of the event loop. */
  #yielding(storage: Storage): Storage {
    return {
      ...storage,
      open: (file, start, expectedEnd): ByteStream => {
        const stream = storage.open(file, start, expectedEnd);
        return {
          read: (into) => this.#yieldIfDue()?.then(() => stream.read(into)) ?? stream.read(into),
          close: () => stream.close(),
        };
      },
      get: async (uri, range, space) => {
        await this.#yieldIfDue();
        return storage.get(uri, range, space);
      },
    };
  }

  #yieldIfDue(): Promise<void> | undefined {
    if (Date.now() - this.#turnStartedAt < TURN_MILLISECONDS) return undefined;
    return new Promise((resolve) =>
      setImmediate(() => {
        this.#turnStartedAt = Date.now();
        resolve();
      }),
    );
  }
}
