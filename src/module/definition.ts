import { FanfoldError } from '../errors.js';
import { BuiltinAccumulator } from './accumulators/builtin.js';
import { learnClasses } from './accumulators/slot.js';
import { Context } from './context.js';
import { Dataset } from './dataset.js';
import type { LoadedJob } from './evaluation.js';
import { ModulePlan } from './plan.js';
import { withUserErrors } from './user-error.js';
import { Action, replaceParts } from './values.js';

/** Calls a job's definition. */
export function buildPlan({ job, locate }: LoadedJob, params: unknown): ModulePlan {
  const plan = new ModulePlan();
  withUserErrors(locate, undefined, () => {
    plan.seal(job.definition(new Context(plan), params as never));
    replaceParts(plan.returned, (part) => checkReturned(part, plan));
  });
  for (const { handle, label } of plan.accumulators)
    withUserErrors(locate, label, () => learnClasses(handle, plan.codec));
  return plan;
}

function checkReturned(part: unknown, plan: ModulePlan): void {
  if (part instanceof Action) return;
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
  if (!isAccumulator && typeof part === 'object' && part !== null) checkHoldsNoHandle(part, plan);
}

/** Values take the place of accumulators and actions only in plain objects, arrays and Maps. */
function checkHoldsNoHandle(container: object, plan: ModulePlan): void {
  if (ArrayBuffer.isView(container)) return;
  const members = new Set<unknown>(container instanceof Set ? container : Object.values(container));
  const held = [...plan.accumulators, ...plan.actions].find((fold) => 'handle' in fold && members.has(fold.handle));
  if (held === undefined || !('label' in held)) return;
  throw new FanfoldError(
    'usage',
    `${held.label} was returned inside a ${container.constructor.name}, where it gets no value`,
    {
      hint: 'Return it alone, or in a plain object, array or Map.',
    },
  );
}
