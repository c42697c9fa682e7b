// One batch: a job over what is new, with the driver's usual ledger and retries.
import type { Backend } from '../driver/backend.js';
import { summarisePlan } from '../driver/job-plan.js';
import { Ledger } from '../driver/ledger.js';
import { isRemote } from '../driver/partition.js';
import { planPartitions } from '../driver/planner.js';
import { Scan, type ScanContext } from '../driver/scan.js';
import type { PlanSummary, Settings } from '../driver/types.js';
import type { Delta } from '../protocol/delta.js';
import { withKindsChecked } from '../protocol/diagnostics.js';
import type { Merger } from '../protocol/merger.js';
import { addMetrics, zeroMetrics } from '../protocol/metrics.js';
import type { Slice } from '../protocol/task.js';
import { excerpt } from './copies.js';
import { advance, type UnreadRange } from './cursor.js';
import { type Findings, withBatch } from './findings.js';
import type { PartialAggregate } from './state.js';

export interface BatchContext extends Omit<ScanContext, 'concurrency' | 'backend'> {
  backend: Backend;
  settings: Settings;
  scratchFolder: string;
  /** Partition ids run on from batch to batch, so that no two attempts share a key. */
  firstId: number;
  /** What the earlier batches have shown. */
  findings?: Findings;
  onPlan(plan: PlanSummary): void;
}

/** An unread range as tasks read it. Its file lacks `skipped` of the bytes before the slice. */
interface Placed {
  unread: UnreadRange;
  slice: Slice;
  skipped: number;
}

/** Reads each source's unread ranges into an empty merger. Their cursors are moved on only if all of it succeeds. */
export async function runBatch(
  context: BatchContext,
  unreadRanges: UnreadRange[][],
  merger: Merger<unknown>,
): Promise<PartialAggregate & { findings: Findings }> {
  const { id, backend, settings, storage, firstId } = context;
  const placed: Placed[][] = [];
  for (const each of unreadRanges) placed.push(await place(each, context));
  const sources = placed.map((each) => ({ slices: each.map(({ slice }) => slice) }));
  const sizing = backend.size(sources, settings);
  const partitions = planPartitions(sources, sizing, firstId);
  context.onPlan(summarisePlan(backend, sizing, partitions));

  const metrics = zeroMetrics();
  const leftovers = new Map<string, number>();
  const note = (delta: Delta): void => {
    addMetrics(metrics, delta.metrics);
    const source = partitions[Number.parseInt(delta.key.partition) - firstId]?.source;
    for (const { uri, offset } of delta.notes.leftovers ?? []) {
      leftovers.set(`${source} ${uri}`, Math.min(offset, leftovers.get(`${source} ${uri}`) ?? Infinity));
    }
  };
  const scanContext = { ...context, concurrency: sizing.concurrency, batch: { onDelta: note } };
  const notes = await new Scan(scanContext, new Ledger(id, partitions), merger).run();
  const { findings, fresh } = withBatch(context.findings, notes, context.corrections);
  const { samples, jsonFields, notices: others } = withKindsChecked(notes);
  const notices = fresh.length > 0 ? [...(others ?? []), ...fresh] : others;
  const sections = await merger.state(storage);

  const skippedIn = new Map<string, number>();
  placed.forEach((each, source) => {
    for (const { unread, slice, skipped } of each) {
      advance(unread, (leftovers.get(`${source} ${slice.file.uri}`) ?? slice.end) + skipped);
      skippedIn.set(slice.file.name, skipped);
    }
  });
  const placedSamples = samples?.map((each) => ({
    ...each,
    position: each.position + (skippedIn.get(each.file) ?? 0),
  }));
  return { sections, metrics, notes: { samples: placedSamples, notices, jsonFields }, findings };
}

async function place(unreadRanges: UnreadRange[], context: BatchContext): Promise<Placed[]> {
  const { backend, workFolder, scratchFolder, storage } = context;
  const copies = [];
  for (const { file, start } of unreadRanges) {
    const uploaded = backend.on === 'lambda' && !isRemote(file);
    copies.push(uploaded ? await excerpt(file, start, scratchFolder, storage) : { file, skipped: 0 });
  }
  const files = await backend.upload(
    copies.map(({ file }) => file),
    workFolder,
    storage.requests,
    context.signal,
  );
  return copies.map(({ skipped }, index) => {
    const [unread, file] = [unreadRanges[index]!, files[index]!];
    const slice = { file, start: unread.start - skipped, end: file.size, exact: true, growing: unread.growing };
    return { unread, slice, skipped };
  });
}
