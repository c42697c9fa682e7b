// Logistic regression by gradient descent. The points are a parameter that is sent once; only the weights change.
import { defineJob, run, type Settings } from 'fanfold';

export interface LabelledPoint {
  x: number[];
  y: 1 | -1;
}

const dot = (a: number[], b: number[]): number => a.reduce((sum, x, axis) => sum + x * b[axis]!, 0);

const gradient = defineJob(import.meta.url, (ctx, { points, w }: { points: LabelledPoint[]; w: number[] }) => {
  // Exact sums, so the weights come out the same however the points are partitioned.
  const sums = w.map(() => ctx.doubleAccumulator());
  ctx.parallelize(points, 4).foreach(({ x, y }) => {
    const scale = (1 / (1 + Math.exp(-y * dot(w, x))) - 1) * y;
    sums.forEach((sum, axis) => sum.add(x[axis]! * scale));
  });
  return sums;
});

export async function logisticRegression(
  points: LabelledPoint[],
  rounds: number,
  settings: Settings = {},
): Promise<number[]> {
  let w = points[0]!.x.map(() => 0);
  for (let round = 0; round < rounds; round++) {
    const { values } = await run(gradient, { params: { points, w }, ...settings });
    w = w.map((weight, axis) => weight - values[axis]! / points.length);
  }
  return w;
}
