// The part of the package that a job's file can use anywhere. Workers hand it to the bundle, so it imports no driver.
export { Accumulator } from './accumulators/accumulator.js';
export { ApproxDistinctAccumulator } from './accumulators/approx-distinct.js';
export { CollectionAccumulator } from './accumulators/collection.js';
export { DoubleAccumulator } from './accumulators/double.js';
export { MaxAccumulator, MinAccumulator } from './accumulators/extreme.js';
export { HistogramAccumulator } from './accumulators/histogram.js';
export { checkAccumulatorLaws } from './accumulators/laws.js';
export { LongAccumulator } from './accumulators/long.js';
export { MapCounter } from './accumulators/map-counter.js';
export { PercentilesAccumulator } from './accumulators/percentiles.js';
export { SetAccumulator } from './accumulators/set.js';
export { FanfoldError } from '../errors.js';
