// The real planner, scheduler, ledger, journal format and recovery, run against a simulated service and disk.
import { nothingCommitted } from '../../src/driver/attempt-stats.js';
import { JobError } from '../../src/driver/job-error.js';
import { encodeFrame, PREAMBLE, type JournalBytes } from '../../src/driver/journal/frames.js';
import { encodePartitions } from '../../src/driver/journal/partitions.js';
import type { Journal, JournalRecord } from '../../src/driver/journal/records.js';
import { recoverJob, restoreCommits } from '../../src/driver/journal/recovery.js';
import { wholeFile } from '../../src/driver/partition.js';
import { planPartitions } from '../../src/driver/planner.js';
import { Recorder } from '../../src/driver/recorder.js';
import { runToEnd } from '../../src/driver/run.js';
import type { JobEvent, PlanSummary, Settings } from '../../src/driver/types.js';
import { FanfoldError } from '../../src/errors.js';
import type { QueryWork } from '../../src/query/plan/work.js';
import type { Random } from '../support/random.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { collectingMerger, type SimulatedFile } from './data.js';
import { stagedMerger } from './stages.js';
import { SimulatedService, type ServiceFaults } from './service.js';

const ID = '20260101-000000-test';
const WORK: QueryWork = { kind: 'query', read: {}, query: { by: [], measures: [] } };

export class SimulatedDisk implements Journal {
  chunks: Buffer[] = [PREAMBLE];
  /** This many more writes succeed. The next is torn at any byte, and none after it arrives. */
  writesLeft = Infinity;

  constructor(readonly random: Random) {}

  append(record: JournalRecord, attachment?: Uint8Array) {
    const frame = encodeFrame(record, attachment);
    if (this.writesLeft-- > 0) return void this.chunks.push(frame);
    if (this.writesLeft === -1) this.chunks.push(frame.subarray(0, this.random.between(0, frame.length)));
    throw new FanfoldError('setup', 'the driver is dead');
  }

  get content() {
    return Buffer.concat(this.chunks);
  }
}

export function bytesOf(content: Buffer): JournalBytes {
  return { size: content.length, read: (position, length) => content.subarray(position, position + length) };
}

export class World {
  readonly clock: VirtualClock;
  readonly service: SimulatedService;
  readonly disk: SimulatedDisk;
  readonly plan: PlanSummary;
  /** The journal's length once the job was planned. */
  readonly plannedBytes: number;
  /** The partitions that the latest run found committed. */
  restored = new Set<string>();

  constructor(
    files: SimulatedFile[],
    faults: ServiceFaults,
    sizing: { partitionBytes: number; concurrency: number },
    random: Random,
    /** Each file is a stage of its own. */
    readonly staged = false,
  ) {
    this.clock = new VirtualClock(random.fraction);
    this.service = new SimulatedService(files, faults, this.clock, random);
    this.disk = new SimulatedDisk(random);
    const slices = files.map(({ file }) => wholeFile(file));
    const partitions = planPartitions(staged ? slices.map((slice) => ({ slices: [slice] })) : [{ slices }], sizing);
    this.plan = { on: 'lambda', files: files.length, bytes: 0, partitions: partitions.length, ...sizing };
    this.disk.append({ type: 'job', id: ID, title: 'simulated', kind: 'query', on: 'lambda', startedAt: 0 });
    this.disk.append(
      { type: 'plan', work: WORK, sources: [], seed: 1, workFolder: '', files: [] },
      encodePartitions(partitions),
    );
    this.disk.append({ type: 'run', at: 0, settings: {}, plan: this.plan, committed: nothingCommitted() });
    this.plannedBytes = this.disk.content.length;
  }

  /** One driver's life: it knows only what the journal says. Gives the outcome or the job's error. */
  async run(options: Settings & { signal?: AbortSignal; onEvent?: (event: JobEvent) => void } = {}) {
    const { clock, service, disk, plan } = this;
    const { content } = disk;
    const recovery = recoverJob(bytesOf(content), ID);
    disk.chunks = [content.subarray(0, recovery.validBytes)];
    this.restored = new Set();
    const { signal, onEvent, maxCost } = options;
    const { storage } = service;
    const settings = { on: 'lambda' as const, maxCost };
    const running = runToEnd({
      ...{ id: ID, seed: 1, work: WORK, workFolder: '', concurrency: plan.concurrency, plan, clock, storage, signal },
      backend: { on: 'lambda', executor: service, inlineBytes: Infinity, stragglerMilliseconds: 1000 },
      partitions: recovery.partitions,
      ledger: recovery.ledger,
      usedAttempts: recovery.usedAttempts,
      recorder: new Recorder({
        id: ID,
        journal: disk,
        clock,
        settings,
        requests: storage.requests,
        onEvent,
        earlier: recovery,
      }),
      createMerger: this.staged ? () => stagedMerger(service.files.length) : collectingMerger,
      restore: (merge) =>
        restoreCommits(recovery, bytesOf(content), {
          usable: async ({ location }) => service.stored.has(location!),
          merge: (delta) => (this.restored.add(delta.key.partition), merge(delta)),
        }),
    });
    return clock
      .drive(running, 3600 * 1000)
      .catch((error) => (error instanceof JobError ? error : Promise.reject(error)));
  }
}
