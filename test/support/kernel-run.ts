// Runs a query in this process as the driver would: real tasks, the real ledger and the real merger.
import { Diagnostics } from '../../src/driver/diagnostics.js';
import { Ledger } from '../../src/driver/ledger.js';
import { scanUntilConsistent } from '../../src/driver/rescan.js';
import { fromFailure } from '../../src/errors.js';
import { conclude } from '../../src/evidence/conclusion.js';
import type { ReadOptions } from '../../src/input/options.js';
import { openDelta } from '../../src/protocol/delta-header.js';
import type { Delta } from '../../src/protocol/delta.js';
import { checkJsonFields } from '../../src/protocol/diagnostics.js';
import type { Corrections } from '../../src/protocol/evidence.js';
import { addMetrics, zeroMetrics } from '../../src/protocol/metrics.js';
import { type Partition, PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { gathering, planMerger } from '../../src/query/merge/merger.js';
import { bindQuery } from '../../src/query/plan/bind-query.js';
import type { AggregateOptions } from '../../src/query/parse/types.js';
import { toQuery } from '../../src/query/parse/query.js';
import type { InputFile } from '../../src/storage/types.js';
import { runTask } from '../../src/worker/run-task.js';
import { type Content, memoryStorage } from './memory-storage.js';
import { type Random, seeded } from './random.js';

export interface Split {
  partitionBytes?: number;
  bufferSize?: number;
  /** The most that storage returns at a time. */
  readSize?: number;
  memoryLimit?: number;
  spillBytes?: number;
  /** Orders and repeats the deltas, and picks the hash seed. */
  random?: Random;
}

const JOB = 'job';

export const runInKernel = (
  contents: Record<string, Content>,
  options: AggregateOptions & ReadOptions,
  split: Split = {},
) => scanUntilConsistent((corrections) => scanOnce(contents, options, split, corrections));

async function scanOnce(
  contents: Record<string, Content>,
  options: AggregateOptions & ReadOptions,
  split: Split,
  corrections?: Corrections,
) {
  const { partitionBytes = Infinity, bufferSize, readSize, memoryLimit, spillBytes, random = seeded(0) } = split;
  const { by, sum, min, max, mean, distinct, approxDistinct, percentile, where, top, sort, ...read } = options;
  const query = toQuery({ by, sum, min, max, mean, distinct, approxDistinct, percentile, where, top, sort });
  const plan = bindQuery(query, read);
  const { storage, files } = memoryStorage(contents, readSize);
  const seed = random.below(2 ** 32);
  const partitions = cut(files, partitionBytes);
  const ledger = new Ledger(JOB, partitions);
  const committed: Delta[] = [];
  let attempt = 0;

  const run = (partition: Partition) =>
    runTask(
      {
        protocol: PROTOCOL_VERSION,
        job: JOB,
        attempt: attempt++,
        partition,
        work: { kind: 'query', read, query, plan },
        seed,
        corrections,
        workFolder: '/work',
        inlineLimit: random.chance(0.1) ? 0 : 2 ** 30,
      },
      { storage, bufferSize, memoryLimit, spillBytes },
    );
  const offer = (delta: Delta) => {
    for (const verdict of ledger.offer(delta)) if (verdict.status === 'committed') committed.push(verdict.delta);
  };

  const deltas: Delta[] = [];
  for (const partition of partitions) {
    const response = await run(partition);
    if (!response.failure) deltas.push(openDelta(response.delta));
    else if (response.guessed) ledger.entry(partition.id)!.exact = true;
    else throw fromFailure(response.failure);
  }
  random.shuffled([...deltas, ...deltas.filter(() => random.chance(0.3))]).forEach(offer);
  for (let entry; (entry = ledger.firstUnfinished);) {
    const response = await run(ledger.assignment(entry)!);
    if (response.failure) throw fromFailure(response.failure);
    offer(openDelta(response.delta));
    if (entry.state !== 'committed') throw new Error(`partition ${entry.partition.id} failed from its true start`);
  }

  const metrics = zeroMetrics();
  const diagnostics = new Diagnostics();
  for (const delta of random.shuffled(committed)) diagnostics.add(delta);
  diagnostics.settle(undefined);
  const notes = conclude({ ...diagnostics.notes, evidence: diagnostics.evidence }, corrections);
  const merger = gathering(planMerger(plan, { seed }));
  try {
    for (const delta of random.shuffled(committed)) {
      addMetrics(metrics, delta.metrics);
      await merger.merge(delta, storage);
    }
    const { rows } = await merger.finish(storage);
    return { rows, metrics, notes, deltas: committed, seed, query, storage, checkFields: () => checkJsonFields(notes) };
  } finally {
    merger.close();
  }
}

function cut(files: InputFile[], partitionBytes: number): Partition[] {
  const slices = files.flatMap((file) => {
    const size = Math.min(partitionBytes, file.size);
    return Array.from({ length: file.size === 0 ? 1 : Math.ceil(file.size / size) }, (_, index) => ({
      file,
      start: index * size,
      end: Math.min(file.size, (index + 1) * size),
    }));
  });
  return slices.map((slice, index) => ({ id: String(index), index, source: 0, slices: [slice] }));
}
