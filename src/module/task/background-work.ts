// Timers and requests that a job's code starts and does not wait for. They could add to an accumulator after the task's
// result is made, or run on into the thread's next task.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { TimerFunctions } from '../evaluation.js';

/** How long a task that has ended waits for such work. */
const GRACE_MILLISECONDS = 1000;
const POLL_MILLISECONDS = 10;

type Timer = NodeJS.Timeout | NodeJS.Immediate;
type AnyFunction = (...parameters: unknown[]) => unknown;

const STARTERS = ['setTimeout', 'setInterval', 'setImmediate'] as const;
const CLEARERS = ['clearTimeout', 'clearInterval', 'clearImmediate'] as const;

export class BackgroundWork {
  /** Each timer that may still fire, with the function that clears it. */
  readonly #timers = new Map<Timer, AnyFunction>();
  /** When each timer or promise since `watch` is due. */
  readonly #pending = new Map<unknown, number>();
  #watching = false;
  #fileRequestsBefore = 0;

  /** What the job's code gets in place of Node's functions. */
  readonly functions: TimerFunctions = {
    callbacks: Object.fromEntries(
      STARTERS.flatMap((name, index) => {
        const clear = globalThis[CLEARERS[index]!] as AnyFunction;
        return [
          [name, this.#starter(name, clear)],
          [CLEARERS[index], this.#clearer(clear)],
        ];
      }),
    ),
    promises: {
      setTimeout: (...given: Parameters<typeof sleep>) => this.#track(sleep(...given), given[0]),
      setImmediate: (...given: Parameters<typeof nextTurn>) => this.#track(nextTurn(...given)),
    },
  };

  /** What the file's top level has started is not waited for. The caller puts `fetch` back. */
  watch(): void {
    this.#watching = true;
    this.#fileRequestsBefore = fileRequests();
    const { fetch } = globalThis;
    globalThis.fetch = (...given) => this.#track(fetch(...given));
  }

  /** Waits for whatever is due soon. False if something is still left. */
  async settle(): Promise<boolean> {
    const deadline = Date.now() + GRACE_MILLISECONDS;
    await nextTurn();
    // After a wait it looks once more, since one piece of work often starts the next.
    for (let looks = 1; Date.now() < deadline; await sleep(POLL_MILLISECONDS)) {
      if (this.#hasWorkDueBy(deadline)) looks = 2;
      else if (--looks === 0) break;
    }
    return !this.#hasWorkDueBy(Infinity);
  }

  cancel(): void {
    for (const [timer, clear] of this.#timers) clear(timer);
  }

  #hasWorkDueBy(time: number): boolean {
    const counts = (work: unknown): boolean => work instanceof Promise || (work as Timer).hasRef();
    return (
      fileRequests() > this.#fileRequestsBefore || [...this.#pending].some(([work, due]) => due <= time && counts(work))
    );
  }

  #starter(name: (typeof STARTERS)[number], clear: AnyFunction): AnyFunction {
    const apply = (start: AnyFunction, _this: unknown, [callback, ...rest]: unknown[]): unknown => {
      if (typeof callback !== 'function') return start(callback, ...rest);
      const fire = (...given: unknown[]): void => {
        if (name !== 'setInterval') this.#forget(timer);
        // An interval is never done, so there is no use in waiting for it again.
        else if (this.#pending.has(timer)) this.#pending.set(timer, Infinity);
        callback.apply(timer, given);
      };
      const timer = start(fire, ...rest) as Timer;
      this.#timers.set(timer, clear);
      if (this.#watching) this.#pending.set(timer, Date.now() + (name === 'setImmediate' ? 0 : Number(rest[0]) || 0));
      return timer;
    };
    return new Proxy(globalThis[name] as AnyFunction, { apply });
  }

  #clearer(clear: AnyFunction): AnyFunction {
    return (timer) => {
      this.#forget(timer as Timer);
      clear(timer);
    };
  }

  #forget(timer: Timer): void {
    this.#timers.delete(timer);
    this.#pending.delete(timer);
  }

  #track<Result>(promise: Promise<Result>, milliseconds = 0): Promise<Result> {
    if (!this.#watching) return promise;
    this.#pending.set(promise, Date.now() + milliseconds);
    return promise.finally(() => this.#pending.delete(promise));
  }
}

/** Fanfold's own reads and writes of local files are synchronous, so these are the job's. */
function fileRequests(): number {
  return process.getActiveResourcesInfo().filter((type) => /^(FSReq|CloseReq)/.test(type)).length;
}
