// SparkPi: the share of random points in a square that fall inside its circle.
// Run it with: fanfold submit examples/pi.ts --param slices=50
import { defineJob } from 'fanfold';

const POINTS_PER_SLICE = 100_000;

export default defineJob(import.meta.url, (ctx, params: { slices?: number | string }) => {
  const slices = Number(params.slices ?? 2);
  const points = slices * POINTS_PER_SLICE;
  const pi = ctx
    .range(points, { partitions: slices })
    .map((): number => (Math.random() ** 2 + Math.random() ** 2 <= 1 ? 4 / points : 0))
    .reduce((a, b) => a + b);
  return { pi };
});
