import { expect, test } from 'vitest';
import { JobError } from '../../src/driver/job-error.js';
import type { Attempt, JobEvent, Outcome } from '../../src/driver/types.js';
import type { FailureKind } from '../../src/errors.js';
import type { AttemptOutcome } from '../../src/protocol/executor.js';
import type { TaskRequest } from '../../src/protocol/task.js';
import type { SimulatedFile } from '../simulation/data.js';
import { NO_FAULTS, type ServiceFaults } from '../simulation/service.js';
import { World } from '../simulation/world.js';
import { seeded } from '../support/random.js';

const PARTITION_BYTES = 100_000;

/** One file with two records in each partition. */
function worldOf(
  partitions: number,
  concurrency: number,
  faults: Partial<ServiceFaults> = {},
  shape: Partial<SimulatedFile> = {},
) {
  const length = PARTITION_BYTES / 2;
  const records = Array.from({ length: 2 * partitions }, (_, number) => {
    return { number, start: number * length, end: (number + 1) * length, bad: false };
  });
  const file = { uri: '/data/0', name: '0', size: partitions * PARTITION_BYTES, version: '1' };
  return new World(
    [{ file, records, ...shape }],
    { ...NO_FAULTS, ...faults },
    { partitionBytes: PARTITION_BYTES, concurrency },
    seeded(1),
  );
}

/** Answers the requests that `answer` has an outcome for, after the delay that it gives. */
function intercept(
  world: World,
  answer: (request: TaskRequest) => { after?: number; outcome?: AttemptOutcome } | false,
) {
  const run = world.service.run.bind(world.service);
  world.service.run = async (request, control) => {
    const { after = 0, outcome } = answer(request) || {};
    await new Promise<void>((resolve) => {
      world.clock.after(after, resolve);
      control.signal.addEventListener('abort', () => resolve());
    });
    return outcome ?? (control.signal.aborted ? failure('interrupted') : run(request, control));
  };
}

const failure = (kind: FailureKind): AttemptOutcome => ({ failure: { kind, message: `a ${kind} failure` } });

async function succeed(world: World, options?: Parameters<World['run']>[0]) {
  const ending = await world.run(options);
  if (ending instanceof JobError) throw ending;
  return ending as Outcome<Buffer>;
}

function attemptLog() {
  const attempts: Attempt[] = [];
  return { attempts, onEvent: (event: JobEvent) => void (event.type === 'attempt' && attempts.push(event.attempt)) };
}

test('an account limited to 10 finishes 1,000 tasks with no retry used, and near its full speed', async () => {
  const world = worldOf(1000, 200, { quota: 10 });
  const { attempts, metrics } = await succeed(world);
  expect(metrics.read).toBe(2000);
  expect(attempts).toMatchObject({ committed: 1000, failed: 0 });
  expect(attempts.throttled).toBeLessThan(400);
  expect(world.service.accepted.every(({ attempt }) => attempt === 0)).toBe(true);
  const meanTaskMilliseconds = 325;
  expect(world.clock.now()).toBeLessThan(1.25 * (1000 / 10) * meanTaskMilliseconds);
});

test('concurrency grows back when the quota does', async () => {
  const world = worldOf(2000, 200, { quota: 2 });
  world.clock.after(2000, () => {
    world.service.faults.quota = Infinity;
    world.service.peakRequests = 0;
  });
  await succeed(world);
  expect(world.service.peakRequests).toBe(200);
});

test('a quota of nothing ends the job, resumably, without hammering the service', async () => {
  const { attempts, onEvent } = attemptLog();
  const ending = await worldOf(5, 5, { quota: 0 }).run({ onEvent });
  expect(ending).toMatchObject({ kind: 'throttled', resumable: true, message: expect.stringContaining('120 s') });
  expect(attempts.length).toBeLessThan(60);
});

test.each([
  ['setup', 1],
  ['changed', 1],
  ['input', 1],
  ['user-code', 4],
  ['transient', 8],
] as const)('a %s failure ends the job after %i attempts', async (kind, count) => {
  const world = worldOf(3, 1);
  const { attempts, onEvent } = attemptLog();
  intercept(world, ({ partition }) => partition.id === '1' && { outcome: failure(kind) });
  expect(await world.run({ onEvent })).toMatchObject({ kind, message: expect.stringContaining(`a ${kind} failure`) });
  const failed = attempts.filter(({ status }) => status === 'failed');
  expect(failed.map(({ attempt }) => attempt)).toEqual([...Array(count).keys()]);
});

test('retries wait longer each time, and not in step with each other', async () => {
  const world = worldOf(2, 2);
  const { attempts, onEvent } = attemptLog();
  intercept(world, ({ attempt }) => attempt < 6 && { outcome: failure('transient') });
  await succeed(world, { onEvent });
  const [first, second] = ['0', '1'].map((id) =>
    attempts.filter(({ partition }) => partition === id).map(({ startedAt }) => startedAt),
  );
  const waits = first!.slice(1).map((time, index) => time - first![index]!);
  expect(waits).toEqual(waits.toSorted((a, b) => a - b));
  expect(waits.at(-1)).toBeGreaterThan(16 * waits[0]!);
  expect(second!.slice(1).some((time) => first!.includes(time))).toBe(false);
});

test('a straggler is raced, and the job does not wait for it', async () => {
  const world = worldOf(20, 10);
  const { attempts, onEvent } = attemptLog();
  intercept(world, ({ partition, attempt }) => partition.id === '3' && attempt === 0 && { after: 600_000 });
  expect((await succeed(world, { onEvent })).metrics.read).toBe(40);
  expect(attempts.filter(({ partition }) => partition === '3')).toMatchObject([
    { attempt: 1, status: 'committed', speculative: true },
    { attempt: 0, status: 'cancelled', straggler: true },
  ]);
  expect(world.clock.now()).toBeLessThan(10_000);
});

test('a partition that is too large is halved until it fits', async () => {
  const { attempts, metrics } = await succeed(worldOf(2, 2, { maxBytes: PARTITION_BYTES / 4 }));
  expect(attempts).toMatchObject({ split: 6, committed: 8, failed: 0 });
  expect(metrics.read).toBe(4);
});

test('a partition that never fits is refused before all its halves are tried', async () => {
  const world = worldOf(1, 1, { maxBytes: 0 });
  expect(await world.run()).toMatchObject({
    message: expect.stringContaining('cannot be split further'),
    hint: expect.any(String),
  });
  expect(world.service.accepted.length).toBeLessThan(20);
});

test('deltas that wait for a slow predecessor are bounded', async () => {
  const world = worldOf(12_000, 100, {}, { quotedNewlines: [] });
  let held = 0;
  intercept(world, ({ partition }) => partition.id === '0' && { after: 200_000 });
  const stop = new AbortController();
  world.clock.after(190_000, () => stop.abort());
  // Looking records up is not what is under test.
  world.service.files[0]!.records.length = 0;
  await world.run({
    signal: stop.signal,
    onEvent: (event) => void (event.type === 'attempt' && event.attempt.status === 'held' && held++),
  });
  expect(held).toBeGreaterThan(5000);
  expect(held).toBeLessThan(8500);
});

test('the cost limit stops the job below it, and a higher one finishes it', async () => {
  const world = worldOf(200, 1);
  const stopped = (await world.run({ maxCost: 0.001 })) as JobError;
  expect(stopped).toMatchObject({ kind: 'budget', resumable: true });
  expect(stopped.bill!.dollars).toBeLessThanOrEqual(0.001);
  expect(stopped.bill!.dollars).toBeGreaterThan(0.0009);
  expect(await world.run({ maxCost: 0.001 })).toMatchObject({ kind: 'budget' });
  const { bill, metrics } = await succeed(world, { maxCost: 1 });
  expect(metrics.read).toBe(400);
  expect(bill).toMatchObject({ invocations: 200, gigabyteSeconds: 200 });
});

test('what failed attempts had done is reported apart', async () => {
  const { metrics, discarded, attempts } = await succeed(worldOf(50, 4, { chances: { 'user-code': 0.2 } }));
  expect(metrics.read).toBe(100);
  expect(attempts.failed).toBeGreaterThan(0);
  expect(discarded.metrics.read).toBe(2 * attempts.failed);
  expect(discarded.attempts).toHaveLength(attempts.failed);
});
