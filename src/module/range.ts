import { FanfoldError } from '../errors.js';
import { shortText } from './accumulators/short-text.js';
import type { Items } from './plan.js';

/** The whole numbers from `start` up to, or down to, `end`, without `end`. */
export function rangeOf(start: number, end: number, step: number): Items {
  for (const number of [start, end, step, end - start]) {
    if (!Number.isSafeInteger(number)) {
      throw new FanfoldError('usage', `range() takes whole numbers below 2^53, but was given ${shortText(number)}`);
    }
  }
  if (step === 0 || (end - start) * step < 0) {
    throw new FanfoldError('usage', `range() cannot get from ${start} to ${end} in steps of ${step}`, {
      hint: 'For a number of partitions, write range(n, { partitions: 50 }).',
    });
  }
  return {
    length: Math.abs(Math.ceil((end - start) / step)),
    description: `the range from ${start} to ${end} by ${step}`,
    slice(from, to) {
      const numbers: number[] = [];
      for (let index = from; index < to; index++) numbers.push(start + index * step);
      return numbers;
    },
  };
}
