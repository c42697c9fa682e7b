// A function service that misbehaves as the fault model in docs/guarantees.md says it may.
import type { Clock } from '../../src/driver/clock.js';
import { lengthOf, sumOf } from '../../src/driver/partition.js';
import type { FailureKind } from '../../src/errors.js';
import { encodeDelta, sealDelta } from '../../src/protocol/delta-header.js';
import type { DeltaContent, SealedDelta } from '../../src/protocol/delta.js';
import type { AttemptControl, AttemptOutcome, Executor } from '../../src/protocol/executor.js';
import type { TaskRequest } from '../../src/protocol/task.js';
import type { Storage } from '../../src/storage/types.js';
import type { Random } from '../support/random.js';
import { simulateTask, type SimulatedFile } from './data.js';

export const RESPONSE_FAULTS = ['lost', 'repeated', 'late', 'corrupt', 'foreign', 'crash', 'user-code'] as const;

export interface ServiceFaults {
  /** The chance of each fault, for each attempt. */
  chances: Partial<Record<(typeof RESPONSE_FAULTS)[number] | 'stored', number>>;
  /** More attempts at once than this are throttled. */
  quota: number;
  /** A partition of more bytes runs out of time or memory. */
  maxBytes: number;
  strict: boolean;
}

export const NO_FAULTS: ServiceFaults = { chances: {}, quota: Infinity, maxBytes: Infinity, strict: false };

const failed = (kind: FailureKind): AttemptOutcome => ({ failure: { kind, message: kind }, gigabyteSeconds: 1 });

export class SimulatedService implements Executor {
  readonly accepted: TaskRequest[] = [];
  readonly stored = new Map<string, Buffer>();
  readonly storage = {
    requests: { gets: 0, puts: 0 },
    get: async (uri: string, range: { start: number; end: number }) =>
      this.stored.get(uri)!.subarray(range.start, range.end),
  } as Storage;
  /** The most that a driver has waited for at once. */
  peakRequests = 0;
  readonly #sent: SealedDelta[] = [];
  #requests = 0;
  #running = 0;

  constructor(
    readonly files: SimulatedFile[],
    readonly faults: ServiceFaults,
    readonly clock: Clock,
    readonly random: Random,
  ) {}

  async run(request: TaskRequest, { signal }: AttemptControl): Promise<AttemptOutcome> {
    this.peakRequests = Math.max(this.peakRequests, ++this.#requests);
    const outcome = await new Promise<AttemptOutcome>((resolve) => {
      // As on Lambda, an abort ends the wait and not the work.
      signal.addEventListener('abort', () => resolve(failed('interrupted')));
      if (this.#running >= this.faults.quota) {
        this.clock.after(this.random.between(5, 40), () => resolve({ failure: { kind: 'throttled', message: '429' } }));
        return;
      }
      this.#running++;
      this.accepted.push(request);
      const answer = this.#answer(request);
      const milliseconds = this.#happens('late') ? this.random.between(2500, 6000) : this.random.between(50, 600);
      this.clock.after(milliseconds, () => {
        this.#running--;
        resolve(answer);
      });
    });
    this.#requests--;
    return outcome;
  }

  async close() {}

  #happens(fault: keyof ServiceFaults['chances']) {
    return this.random.chance(this.faults.chances[fault] ?? 0);
  }

  #answer(request: TaskRequest): AttemptOutcome {
    if (sumOf(request.partition.slices, lengthOf) > this.faults.maxBytes)
      return failed(this.random.pick(['timeout', 'memory']));
    if (this.#happens('crash')) return failed('transient');
    const { content, failure } = simulateTask(this.files, request, this.faults.strict);
    const thrown = failure ?? (this.#happens('user-code') ? failed('user-code').failure : undefined);
    if (thrown) {
      const { guessed } = content.bounds;
      return { failure: thrown, guessed, delta: sealDelta({ ...content, sections: [] }), gigabyteSeconds: 1 };
    }
    if (this.#happens('foreign')) content.key.job = 'another-job';
    let delta = this.#seal(content);
    this.#sent.push(delta);
    if (this.#happens('lost')) return failed('transient');
    if (this.#happens('repeated')) delta = this.random.pick(this.#sent.slice(-6));
    if (this.#happens('corrupt')) delta = { ...delta, bytes: damaged(delta.bytes, this.random) };
    return { delta, gigabyteSeconds: 1 };
  }

  #seal(content: DeltaContent): SealedDelta {
    if (!this.#happens('stored')) return sealDelta(content);
    const parts = encodeDelta(content);
    const location = `deltas/${this.accepted.length}`;
    this.stored.set(location, Buffer.concat(parts));
    return { bytes: parts[0], location };
  }
}

/** Cut short, or with one bit flipped. */
export function damaged(bytes: Uint8Array, random: Random, from = 0): Buffer {
  const at = random.between(from, bytes.length - 1);
  if (random.chance(0.5)) return Buffer.from(bytes.subarray(0, at));
  const copy = Buffer.from(bytes);
  copy[at]! ^= 1 << random.below(8);
  return copy;
}
