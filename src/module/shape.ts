// Checks that every evaluation of a definition describes the same job. One that does not would give a wrong answer.
import { crc32 } from '../checksum.js';
import { FanfoldError } from '../errors.js';
import { fingerprint } from './accumulators/fingerprint.js';
import type { Call } from './call.js';
import type { Items, ModulePlan, Source, Step } from './plan.js';

/** A collection is hashed in at most this many blocks, so that a task checks little more than its own items. */
const MAX_BLOCKS = 256;
const MIN_BLOCK_ITEMS = 256;
const VERSION_1_BLOCK_ITEMS = 4096;

/** A line for each accumulator and source. */
export function shapeOf(plan: ModulePlan, describeItems = countItems): string[] {
  const accumulators = plan.accumulators.map(({ label, kind }) => `${label} of the kind ${kind.name}`);
  // Paths are left out: only the driver resolves them.
  const describe = (source: Source): string =>
    'inputs' in source ? `${source.shape}s read with ${JSON.stringify(source.read)}` : describeItems(source.items);
  return [...accumulators, ...plan.sources.map((source) => `${describe(source)} into ${describeSteps(source)}`)];
}

/** For each source, a hash of each block of its collection. */
export function fingerprintsOf({ sources }: ModulePlan): number[][] {
  return sources.map((source) => {
    if ('inputs' in source || source.items.description !== undefined) return [];
    const { items } = source;
    return Array.from({ length: Math.ceil(items.length / blockSize(items)) }, (_, block) => hashBlock(items, block));
  });
}

export function checkShape(plan: ModulePlan, { shape, fingerprints }: Call): void {
  const actual = shapeOf(plan, fingerprints ? countItems : describeVersion1Items);
  for (let index = 0; index < Math.max(actual.length, shape.length); index++) {
    if (actual[index] === shape[index]) continue;
    throw changed(`${shape[index] ?? 'nothing'} at first, then ${actual[index] ?? 'nothing'}`);
  }
}

/** Checks the blocks that hold the items from `start` up to `end`. */
export function checkItems(items: Items, { start, end }: { start: number; end: number }, expected: number[]): void {
  const size = blockSize(items);
  for (let block = Math.floor(start / size); block * size < end && block < expected.length; block++) {
    if (hashBlock(items, block) === expected[block]) continue;
    throw changed(
      `parallelize() was given other items at ${block * size} to ${Math.min(items.length, (block + 1) * size) - 1}`,
    );
  }
}

function changed(difference: string): FanfoldError {
  return new FanfoldError('usage', `the job's definition changed when it was evaluated again: ${difference}`, {
    hint: 'It must not depend on the clock, chance, local files or the environment. Pass those as parameters.',
  });
}

function blockSize({ length }: Items): number {
  return Math.max(MIN_BLOCK_ITEMS, Math.ceil(length / MAX_BLOCKS));
}

function hashBlock(items: Items, block: number): number {
  return fingerprint(items.slice(block * blockSize(items), (block + 1) * blockSize(items)));
}

function countItems({ description, length }: Items): string {
  return description ?? `${length} items`;
}

function describeSteps({ next }: { next: Step[] }): string {
  const steps = next.map((step) => {
    if ('next' in step) return `${step.operation} into ${describeSteps(step)}`;
    if ('query' in step) return `aggregate ${JSON.stringify(step.query)}`;
    // The name of such a kind has the action's arguments.
    return 'kind' in step && step.kind.name.startsWith(`${step.operation} `) ? step.kind.name : step.operation;
  });
  return steps.length === 1 ? steps[0]! : `(${steps.join(', ')})`;
}

/** A call of version 1 has one checksum of the whole collection, as far as it is JSON. */
function describeVersion1Items(items: Items): string {
  let checksum = 0;
  for (let start = 0; start < items.length; start += VERSION_1_BLOCK_ITEMS) {
    try {
      checksum = crc32(Buffer.from(JSON.stringify(items.slice(start, start + VERSION_1_BLOCK_ITEMS))), checksum);
    } catch {
      // It went unchecked.
    }
  }
  return `${items.length} items with the checksum ${checksum}`;
}
