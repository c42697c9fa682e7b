// The step that keeps the rows for which a condition is true, and the one that counts them.
import { Counter } from '../core/abi';
import { Batch, selectRows } from '../core/batch';
import { count } from '../core/diagnostics';
import { create } from '../core/memory';
import { TRUE } from '../core/vector';
import { evaluate, Expression, use } from '../expr/expression';
import { appendStep, Pipeline, Step } from './pipeline';

@unmanaged
class Filter extends Step {
  condition: Expression;
}

export function addFilter(pipeline: Pipeline, condition: Expression): void {
  const step = create<Filter>();
  step.take = keepTrueRows;
  step.condition = use(condition);
  appendStep(pipeline, step);
}

function keepTrueRows(step: Step, batch: Batch): Batch | null {
  return selectRows(batch, evaluate(changetype<Filter>(step).condition, batch).values, TRUE);
}

export function addMatchCounter(pipeline: Pipeline): void {
  const step = create<Step>();
  step.take = countMatches;
  appendStep(pipeline, step);
}

function countMatches(_: Step, batch: Batch): Batch | null {
  count(Counter.Matched, batch.rows);
  return batch;
}
