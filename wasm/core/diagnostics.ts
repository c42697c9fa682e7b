// Counts of records and of what was wrong with them, and the reports that the host shows as samples.
import { Counter, COUNTER_COUNT, Problem, SAMPLE_COUNT } from './abi';
import { Batch, recordStart } from './batch';
import { Field } from './field';
import { report } from './host';
import { endOf, Span, startOf } from './span';

export const NO_FIELD = -1;
const counters = memory.data(COUNTER_COUNT * sizeof<u64>(), 8);

let malformedReports = 0;

export function count(counter: Counter, amount: i32): void {
  const at = counters + <usize>counter * sizeof<u64>();
  store<u64>(at, load<u64>(at) + <u64>amount);
}

/** Returns a count and sets it back to zero. */
export function takeCount(counter: Counter): f64 {
  const at = counters + <usize>counter * sizeof<u64>();
  const value = load<u64>(at);
  store<u64>(at, 0);
  return <f64>value;
}

export function malformed(problem: Problem, start: usize, end: usize, detail: i32): void {
  count(Counter.Records, 1);
  count(Counter.Malformed, 1);
  if (malformedReports == SAMPLE_COUNT) return;
  malformedReports++;
  report(problem, NO_FIELD, start, start, end, detail);
}

/** The host throws. */
export function unreadable(problem: Problem, start: usize, end: usize): void {
  report(problem, NO_FIELD, start, start, end, 0);
}

export function reportValue(problem: Problem, field: Field, batch: Batch, row: i32, text: Span): void {
  report(problem, field.id, recordStart(batch, row), startOf(text), endOf(text), 0);
}
