// What the kernel leaves to JavaScript: functions that need a library or big integers, and the reading of some states.
import { decimalText, parseDecimal, quotientDigits } from '../../kernel/exact.js';
import { ExactSum, SegmentReader } from '../../kernel/segment-reader.js';
import { estimateDistinct, percentileOf } from '../../kernel/sketches.js';
import { browserOf } from './browser.js';
import { ARRAY_HOST_FUNCTIONS, ARRAY_PRESENTERS } from './host-arrays.js';
import { TEXT_HOST_FUNCTIONS } from './host-text.js';
import { distinctVariance, doubleVariance } from './host-variance.js';

/** From canonical texts to one. With a null argument the result is null, and the function is not called. */
export const HOST_FUNCTIONS: Record<string, (...args: string[]) => string | null> = {
  ...TEXT_HOST_FUNCTIONS,
  ...ARRAY_HOST_FUNCTIONS,
  browser: browserOf,
  doubleVariance,
  quotientDigits: (sum, count) => decimalText(quotientDigits(parseDecimal(sum), BigInt(count))),
  doubleMean: (sum, count) => (count === '0' ? null : String(ExactSum.parse(sum).toNumber(BigInt(count)))),
};

/** From one group's encoded state to the canonical text of a result. */
export const PRESENTERS: Record<string, (state: SegmentReader, parameter: string) => string | null> = {
  ...ARRAY_PRESENTERS,
  distinctVariance,
  doubleSum: (state) => String(state.exactSum().toNumber()),
  exactDoubleSum: (state) => String(state.exactSum()),
  estimate: (state) => String(estimateDistinct(state.pairs().filter((_, at) => at % 2 === 1))),
  percentile(state, percent) {
    const value = percentileOf(state.pairs(), percent);
    return value && decimalText(value);
  },
};
