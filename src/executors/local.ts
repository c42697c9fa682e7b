import type { AttemptControl, AttemptOutcome, Executor } from '../protocol/executor.js';
import type { WorkProfile } from '../protocol/job.js';
import type { TaskRequest } from '../protocol/task.js';
import { InlineExecutor } from './inline.js';
import type { ThreadPool } from './thread-pool.js';

/**
 * This machine's cores. The driver's thread takes one task at a time itself, since it would otherwise sit idle, so a
 * job of one partition never loads `worker_threads`.
 */
export class LocalExecutor implements Executor {
  readonly #inline: InlineExecutor | undefined;
  readonly #profile: WorkProfile;
  #inlineBusy = false;
  #pool: Promise<ThreadPool> | undefined;

  constructor(profile: WorkProfile) {
    this.#inline = profile.inlineHandler && new InlineExecutor(profile.inlineHandler);
    this.#profile = profile;
  }

  /** Starts the threads that so many tasks at once will need, so that they load while the driver does the rest. */
  async warm(tasks: number): Promise<void> {
    const threads = this.#inline ? tasks - 1 : tasks;
    if (threads > 0) (await this.#threads()).warm(threads);
  }

  async run(request: TaskRequest, control: AttemptControl): Promise<AttemptOutcome> {
    if (!this.#inline || this.#inlineBusy) return (await this.#threads()).run(request, control);
    this.#inlineBusy = true;
    try {
      return await this.#inline.run(request, control);
    } finally {
      this.#inlineBusy = false;
    }
  }

  async close(): Promise<void> {
    await (await this.#pool)?.close();
  }

  #threads(): Promise<ThreadPool> {
    return (this.#pool ??= import('./thread-pool.js').then(({ ThreadPool }) => new ThreadPool(this.#profile)));
  }
}
