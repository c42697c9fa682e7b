// docs/guarantees.md has the fault model. To look at one seed: SEED=123 npx vitest run test/simulation
import assert from 'node:assert/strict';
import { afterEach, expect, test, vi } from 'vitest';
import { JobError } from '../../src/driver/job-error.js';
import { Ledger } from '../../src/driver/ledger.js';
import type { AttemptCounts } from '../../src/driver/types.js';
import { seeded, type Random } from '../support/random.js';
import { makeFiles, sampleOf } from './data.js';
import { damaged, RESPONSE_FAULTS, type ServiceFaults } from './service.js';
import { workAfter } from './stages.js';
import { World } from './world.js';
import { scaled } from '../support/scale.js';

const SEEDS = process.env.SEED
  ? [Number(process.env.SEED)]
  : Array.from({ length: scaled(200, 1000) }, (_, seed) => seed);
/** After so many runs the driver is left alone; retries that run out can still make it resume. */
const TROUBLED_RUNS = 6;
const MAX_RUNS = 30;

function chooseFaults(random: Random, partitionBytes: number): ServiceFaults {
  const chances = [...RESPONSE_FAULTS, 'stored'].map((fault) => [fault, random.pick([0, 0.02, 0.15])]);
  return {
    chances: Object.fromEntries(chances),
    quota: random.pick([1, 3, 10, Infinity, Infinity]),
    maxBytes: random.chance(0.3) ? partitionBytes / random.pick([1.5, 3]) : Infinity,
    strict: random.chance(0.15),
  };
}

/** Arranges how the next driver will end, if not by finishing. */
function threatenDriver({ disk, clock, plan }: World, random: Random): AbortSignal {
  const controller = new AbortController();
  disk.writesLeft = random.chance(0.5) ? random.below(3 * plan.partitions + 8) : Infinity;
  if (random.chance(0.15)) clock.after(random.below(3000), () => controller.abort());
  return controller.signal;
}

/** What may happen between two runs. True if the journal lost something that had been written. */
function decay({ disk, service, plannedBytes }: World, random: Random): boolean {
  if (random.chance(0.2))
    for (const location of service.stored.keys()) if (random.chance(0.5)) service.stored.delete(location);
  if (!random.chance(0.25) || disk.content.length === plannedBytes) return false;
  disk.chunks = [damaged(disk.content, random, plannedBytes)];
  return true;
}

async function simulate(seed: number, staged = false): Promise<{ runs: number; attempts?: AttemptCounts }> {
  const random = seeded(seed);
  const files = makeFiles(random, random.pick([0, 0.02]));
  const sizing = { partitionBytes: random.between(100_000, 600_000), concurrency: random.pick([1, 2, 8, 50]) };
  const faults = chooseFaults(random, sizing.partitionBytes);
  const world = new World(files, faults, sizing, random, staged);
  const records = files.flatMap((file) => file.records);
  const bad = records.filter((record) => record.bad).map(({ number }) => sampleOf(number));
  const keys = new Set<string>();

  for (let runs = 1; runs <= MAX_RUNS; runs++) {
    world.disk.writesLeft = Infinity;
    const signal = runs <= TROUBLED_RUNS ? threatenDriver(world, random) : undefined;
    const before = world.service.accepted.length;
    const ending = await world.run({ signal });

    assert.ok(world.service.peakRequests <= sizing.concurrency, 'too many attempts at once');
    for (const { partition, attempt, work } of world.service.accepted.slice(before)) {
      if (staged) assert.deepEqual(work, workAfter(files.slice(0, partition.source)), 'a stage began too early');
      assert.ok(!world.restored.has(partition.id), `partition ${partition.id} was committed and ran again`);
      assert.ok(!keys.has(`${partition.id}/${attempt}`), `the key ${partition.id}/${attempt} was used twice`);
      keys.add(`${partition.id}/${attempt}`);
    }
    if (!(ending instanceof JobError)) {
      assert.deepEqual(
        ending.result,
        Buffer.from(Int32Array.from(records, ({ number }) => number).buffer),
        'wrong answer',
      );
      assert.equal(ending.metrics.read, records.length, 'wrong metrics');
      assert.ok(!faults.strict || bad.length === 0, 'a bad record was let through');
      const samples = ending.notes.samples ?? [];
      assert.deepEqual(samples, bad.slice(0, Math.max(1, samples.length)), 'not the first samples');
      return { runs, attempts: ending.attempts };
    }
    if (!ending.resumable) {
      assert.equal(ending.message, faults.strict ? bad[0]?.text : undefined, 'not the first bad record');
      return { runs };
    }
    assert.match(`${ending.kind}: ${ending.message}`, /^(interrupted|transient|user-code|setup: the driver is dead)/);
    if (decay(world, random)) keys.clear();
  }
  throw new Error(`not done after ${MAX_RUNS} runs`);
}

async function firstFault(): Promise<string | undefined> {
  for (const seed of SEEDS) {
    const fault = await simulate(seed).then(
      () => undefined,
      (error: Error) => error.message,
    );
    if (fault?.startsWith('wrong answer')) return fault;
  }
  return undefined;
}

afterEach(() => vi.restoreAllMocks());

test('every seed ends with the fault-free bytes, or with the first bad record', async () => {
  const seen: Record<string, number> = {};
  for (const seed of SEEDS) {
    const { runs, attempts } = await simulate(seed).catch((cause) =>
      Promise.reject(new Error(`seed ${seed} failed`, { cause })),
    );
    for (const [name, count] of Object.entries({ ...attempts, resumes: runs - 1, refusals: attempts ? 0 : 1 })) {
      seen[name] = (seen[name] ?? 0) + count;
    }
  }
  // A fault that never happens tests nothing.
  if (SEEDS.length > 1)
    for (const [name, count] of Object.entries(seen)) expect(count, name).toBeGreaterThan(scaled(3, 20));
});

test('a job of several stages ends with the same bytes, also when its driver dies between two of them', async () => {
  let resumes = 0;
  for (const seed of SEEDS.slice(0, scaled(60, 1000))) {
    const { runs } = await simulate(seed, true).catch((cause) =>
      Promise.reject(new Error(`seed ${seed} failed`, { cause })),
    );
    resumes += runs - 1;
  }
  if (SEEDS.length > 1) expect(resumes).toBeGreaterThan(20);
});

test('the same seed runs the same way twice', async () => {
  for (const seed of SEEDS.slice(0, 20)) expect(await simulate(seed)).toEqual(await simulate(seed));
});

test('it gives a wrong answer if the ledger takes a second delta for a partition', async () => {
  vi.spyOn(Ledger.prototype, 'entryAwaiting').mockImplementation(function (this: Ledger, key) {
    return this.entry(key.partition);
  });
  expect(await firstFault()).toMatch(/^wrong answer/);
});

test('it gives a wrong answer if the ledger trusts a guessed boundary', async () => {
  vi.spyOn(Ledger.prototype, 'linesUp').mockReturnValue(true);
  expect(await firstFault()).toMatch(/^wrong answer/);
});
