// From a job's sources to its partitions and the summary of its plan, for a run and a dry run alike.
import { dataDollars } from '../aws/cost.js';
import { costWarnings } from '../aws/cost-warnings.js';
import { estimateJob } from '../aws/model.js';
import type { JobSpec } from '../protocol/job.js';
import type { Partition } from '../protocol/task.js';
import { anySkipped } from '../storage/listing/skipped.js';
import type { InputFile, Storage } from '../storage/types.js';
import type { Backend } from './backend.js';
import { lengthOf, sliceWeight, sumOf } from './partition.js';
import { planPartitions, slicesOf, type ResolvedSource, type Sizing } from './planner.js';
import { listingOptions, resolveSources } from './sources.js';
import type { JobOptions, PlanSummary } from './types.js';

/** A partition of this many times the earlier stages' input spends about a tenth of its time on their index. */
const PARTITION_TO_EARLIER_STAGES = 40;
const MAX_ENLARGED_BYTES = 512 * 2 ** 20;

export interface PlanningContext {
  backend: Backend;
  options: JobOptions;
  storage: Storage;
  spoolFolder: () => string;
}

export async function planSources(
  spec: Pick<JobSpec, 'sources' | 'slices' | 'skipped' | 'staged'>,
  { backend, options, storage, spoolFolder }: PlanningContext,
): Promise<{ partitions: Partition[]; plan: PlanSummary }> {
  const { requests } = storage;
  const listing = listingOptions(options, storage, spoolFolder, spec.skipped);
  const { skipped } = listing;
  const resolved = await resolveSources(spec, listing);
  const { sizing, partitions } = (spec.staged && resolved.length > 1 ? cutApart : cutTogether)(
    resolved,
    (sources, earlier) => {
      const sizing = backend.size(sources, options);
      return backend.on === 'local' && options.partitionSize === undefined
        ? enlarged(sizing, sources, earlier)
        : sizing;
    },
  );
  const plan = summarisePlan(backend, sizing, partitions, requests.puts);
  return { partitions, plan: anySkipped(skipped) ? { ...plan, skipped } : plan };
}

type Cut = (
  sources: ResolvedSource[],
  size: (sources: ResolvedSource[], earlier: ResolvedSource[]) => Sizing,
) => { sizing: Sizing; partitions: Partition[] };

const cutTogether: Cut = (sources, size) => {
  const sizing = size(sources, []);
  return { sizing, partitions: planPartitions(sources, sizing) };
};

const cutApart: Cut = (sources, size) => {
  let partitions: Partition[] = [];
  const sizing = { concurrency: 1, partitionBytes: 0 };
  for (const [source, resolved] of sources.entries()) {
    const own = size([resolved], sources.slice(0, source));
    partitions = partitions.concat(
      planPartitions([resolved], own, partitions.length).map((partition) => ({ ...partition, source })),
    );
    sizing.concurrency = Math.max(sizing.concurrency, own.concurrency);
    sizing.partitionBytes = Math.max(sizing.partitionBytes, own.partitionBytes);
  }
  return { sizing, partitions };
};

/** Each task of a later stage indexes what earlier ones gave. If that may be much, there are fewer rounds. */
function enlarged(sizing: Sizing, sources: ResolvedSource[], earlier: ResolvedSource[]): Sizing {
  const [weight = 0, earlierWeight = 0] = [sources, earlier].map((some) => sumOf(slicesOf(some), sliceWeight));
  const wanted = Math.min(earlierWeight * PARTITION_TO_EARLIER_STAGES, MAX_ENLARGED_BYTES);
  if (wanted <= sizing.partitionBytes) return sizing;
  const { concurrency } = sizing;
  const rounds = Math.ceil(weight / (concurrency * wanted));
  return {
    concurrency,
    partitionBytes: Math.max(sizing.partitionBytes, Math.ceil(weight / (concurrency * Math.max(1, rounds)))),
  };
}

/** `listings` are the LIST requests that planning took. */
export function summarisePlan(backend: Backend, sizing: Sizing, partitions: Partition[], listings = 0): PlanSummary {
  const { on, memoryMegabytes } = backend;
  const { concurrency, partitionBytes } = sizing;
  const uris = new Set<string>();
  /** One object for each combination of region and storage class. */
  const examples = new Map<InputFile['s3'], InputFile>();
  let bytes = 0;
  for (const { slices } of partitions) {
    for (const slice of slices) {
      const { file } = slice;
      uris.add(file.uri);
      if (file.s3 && !file.s3.noSignRequest) examples.set(file.s3, file);
      bytes += lengthOf(slice);
    }
  }
  const summary = { on, files: uris.size, bytes, partitions: partitions.length, concurrency, partitionBytes };
  if (on === 'local' && examples.size === 0) return summary;

  const location = backend.location();
  const estimate = estimateJob(partitions, { concurrency, memoryMegabytes, location }, listings);
  const files = [...examples.values()];
  // Another store's prices are not known.
  if (on === 'local' && dataDollars(estimate.bill) === 0 && !files.some(({ s3 }) => s3?.onAws)) return summary;
  const warnings = costWarnings(estimate.bill, files, location);
  return { ...summary, memoryMegabytes, estimate, ...(warnings.length > 0 && { warnings }) };
}
