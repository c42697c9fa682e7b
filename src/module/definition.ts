import { crc32 } from 'node:zlib';
import { FanfoldError } from '../errors.js';
import { BuiltinAccumulator } from './accumulators/builtin.js';
import { learnClasses } from './accumulators/slot.js';
import { Context } from './context.js';
import { Dataset } from './dataset.js';
import type { LoadedJob } from './evaluation.js';
import { Plan, type Source, type Step } from './plan.js';
import { withUserErrors } from './user-error.js';
import { replaceParts } from './values.js';

const ITEMS_PER_CHECKSUM = 4096;

/** Calls a job's definition. */
export function buildPlan({ job, locate }: LoadedJob, params: unknown): Plan {
  const plan = new Plan();
  withUserErrors(locate, undefined, () => {
    plan.seal(job.definition(new Context(plan), params as never));
    replaceParts(plan.returned, (part) => checkReturned(part, plan));
  });
  for (const { handle, label } of plan.accumulators)
    withUserErrors(locate, label, () => learnClasses(handle, plan.codec));
  return plan;
}

function checkReturned(part: unknown, plan: Plan): void {
  if (part instanceof Promise) {
    part.catch(() => {});
    throw new FanfoldError('usage', "a job's definition must be synchronous, but it returned a promise", {
      hint: 'Do asynchronous work before the job and pass its result as a parameter, or do it in mapPartitions.',
    });
  }
  if (part instanceof Dataset) {
    throw new FanfoldError('usage', "a job's definition returned a dataset, which has no value", {
      hint: 'Return an action on it, such as collect() or count().',
    });
  }
  const isAccumulator = part instanceof BuiltinAccumulator || typeof Object(part).isZero === 'function';
  if (isAccumulator && 'merge' in (part as object) && !plan.accumulators.some(({ handle }) => handle === part)) {
    throw new FanfoldError('usage', `the returned ${(part as object).constructor.name} is not part of the job`, {
      hint: 'Pass it to ctx.register() in the definition.',
    });
  }
}

/** A line for each accumulator and source. A worker whose lines differ from the driver's would give a wrong answer. */
export function shapeOf(plan: Plan): string[] {
  const accumulators = plan.accumulators.map(({ label, kind }) => `${label} of the kind ${kind.name}`);
  return [...accumulators, ...plan.sources.map((source) => `${describeSource(source)} into ${describeSteps(source)}`)];
}

export function checkShape(plan: Plan, expected: string[]): void {
  const actual = shapeOf(plan);
  for (let index = 0; index < Math.max(actual.length, expected.length); index++) {
    if (actual[index] === expected[index]) continue;
    const difference = `${expected[index] ?? 'nothing'} at first, then ${actual[index] ?? 'nothing'}`;
    throw new FanfoldError('usage', `the job's definition changed when it was evaluated again: ${difference}`, {
      hint: 'It must not depend on the clock, chance, local files or the environment. Pass those as parameters.',
    });
  }
}

function describeSource(source: Source): string {
  // Paths are left out: only the driver resolves them.
  if ('inputs' in source) return `${source.shape}s read with ${JSON.stringify(source.read)}`;
  return `${source.items.length} items with the checksum ${checksumOf(source.items)}`;
}

function describeSteps({ next }: { next: Step[] }): string {
  const steps = next.map((step) => {
    if ('next' in step) return `${step.operation} into ${describeSteps(step)}`;
    return 'query' in step ? `aggregate ${JSON.stringify(step.query)}` : step.operation;
  });
  return steps.length === 1 ? steps[0]! : `(${steps.join(', ')})`;
}

function checksumOf(items: readonly unknown[]): number {
  let checksum = 0;
  for (let start = 0; start < items.length; start += ITEMS_PER_CHECKSUM) {
    try {
      checksum = crc32(JSON.stringify(items.slice(start, start + ITEMS_PER_CHECKSUM)), checksum);
    } catch {
      // Items need not be JSON, since they are never sent. Those that are not go unchecked.
    }
  }
  return checksum;
}
