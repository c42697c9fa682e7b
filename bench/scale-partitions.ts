// What partitions cost the driver: the real planner, scheduler, ledger and journal file, with simulated tasks on a
// virtual clock. Usage: scale-partitions PARTITIONS [CONCURRENCY]. Prints one line of JSON.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { JournalFile } from '../src/driver/journal/file.js';
import { encodePartitions } from '../src/driver/journal/partitions.js';
import { Ledger } from '../src/driver/ledger.js';
import { wholeFile } from '../src/driver/partition.js';
import { planPartitions, type Sizing } from '../src/driver/planner.js';
import { Recorder } from '../src/driver/recorder.js';
import { limitHeapGrowth } from '../src/cli/heap.js';
import { runToEnd } from '../src/driver/run.js';
import { readSection, sealDelta } from '../src/protocol/delta-header.js';
import type { AttemptOutcome, Executor } from '../src/protocol/executor.js';
import type { Merger } from '../src/protocol/merger.js';
import { zeroMetrics } from '../src/protocol/metrics.js';
import type { TaskRequest } from '../src/protocol/task.js';
import type { QueryWork } from '../src/query/plan/work.js';
import { createStorage } from '../src/storage/storage.js';
import type { InputFile } from '../src/storage/types.js';
import { seeded, type Random } from '../test/support/random.js';
import { VirtualClock } from '../test/support/virtual-clock.js';
import { peakMemoryBytes } from './peak-memory.js';

const PARTITION_BYTES = 256 * 2 ** 20;
const DELTA_BYTES = 1024;
const TASK_MILLISECONDS = { least: 3000, most: 4500, straggler: 60_000 };
const FAILURE_CHANCE = 0.01;
const STRAGGLER_CHANCE = 0.0005;
const WORK: QueryWork = { kind: 'query', read: {}, query: { by: [], measures: [] } };

export interface Figures {
  partitions: number;
  concurrency: number;
  attempts: number;
  seconds: number;
  journalBytes: number;
  peakBytes: number;
}

/** Every part of the file is guessed, so deltas are held for their predecessors, as with quoted CSV. */
function answer({ job, partition, attempt }: TaskRequest): AttemptOutcome {
  const { start = 0, end = 0 } = partition.slices[0] ?? {};
  const payload = Buffer.alloc(DELTA_BYTES);
  payload.writeUInt32LE(partition.index + 1);
  const delta = sealDelta({
    key: { job, partition: partition.id, attempt },
    bounds: { start, end, guessed: start > 0 },
    metrics: { ...zeroMetrics(), bytes: end - start },
    notes: {},
    sections: [{ name: 'sum', segments: [payload] }],
  });
  return { delta, gigabyteSeconds: 1 };
}

function simulatedExecutor(clock: VirtualClock, random: Random): Executor {
  const { least, most, straggler } = TASK_MILLISECONDS;
  const reset: AttemptOutcome = { failure: { kind: 'transient', message: 'reset' } };
  return {
    run: (request) =>
      new Promise((resolve) => {
        const milliseconds = random.chance(STRAGGLER_CHANCE) ? straggler : random.between(least, most);
        clock.after(milliseconds, () => resolve(random.chance(FAILURE_CHANCE) ? reset : answer(request)));
      }),
    close: async () => {},
  };
}

function summingMerger(): Merger<number> {
  let sum = 0;
  return {
    async merge(delta, storage) {
      for (const segment of await readSection(delta, 'sum', storage))
        sum += Buffer.from(segment.subarray(0, 4)).readUInt32LE();
    },
    snapshot: () => ({ tables: [], accumulators: [{ name: 'sum', kind: 'long', value: String(sum) }] }),
    state: async () => [],
    finish: async () => sum,
    close() {},
  };
}

function plan(id: string, file: InputFile, sizing: Sizing, journal: JournalFile): Ledger {
  const partitions = planPartitions([{ slices: [wholeFile(file)] }], sizing);
  journal.append(
    { type: 'plan', work: WORK, sources: [], seed: 1, workFolder: '', files: [] },
    encodePartitions(partitions),
  );
  return new Ledger(id, partitions);
}

async function measure(count: number, concurrency: number, journal: JournalFile): Promise<Figures> {
  const startedAt = performance.now();
  limitHeapGrowth(count);
  const id = 'scale';
  const random = seeded(1);
  const clock = new VirtualClock(random.fraction);
  const storage = createStorage();
  const sizing = { partitionBytes: PARTITION_BYTES, concurrency };
  const file = { uri: 's3://data/all.csv', name: 'all.csv', size: count * PARTITION_BYTES, version: '1' };
  const { result, attempts } = await clock.drive(
    runToEnd({
      ...{ id, seed: 1, work: WORK, workFolder: '', concurrency, clock, storage },
      backend: {
        on: 'lambda',
        executor: simulatedExecutor(clock, random),
        inlineBytes: Infinity,
        stragglerMilliseconds: 2000,
      },
      plan: { on: 'lambda', files: 1, bytes: file.size, partitions: count, ...sizing },
      // Only a second scan would need them.
      partitions: [],
      ledger: plan(id, file, sizing, journal),
      recorder: new Recorder({ id, journal, clock, settings: { on: 'lambda' }, requests: storage.requests }),
      createMerger: summingMerger,
    }),
    Infinity,
  );
  const expected = (count * (count + 1)) / 2;
  if (result !== expected) throw new Error(`the partitions' numbers add up to ${result}; expected ${expected}`);
  return {
    partitions: count,
    concurrency,
    attempts: attempts.total,
    seconds: (performance.now() - startedAt) / 1000,
    journalBytes: journal.size,
    peakBytes: peakMemoryBytes(),
  };
}

const [count = 100_000, concurrency = 1000] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), 'fanfold-scale-'));
const journal = new JournalFile(join(folder, 'journal'));
void measure(count, concurrency, journal)
  .then((figures) => console.log(JSON.stringify(figures)))
  .finally(() => {
    journal.close();
    rmSync(folder, { recursive: true });
  });
