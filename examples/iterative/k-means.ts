// k-means: each round is a job that assigns the points of a file to the nearest centre, and averages each cluster.
import { defineJob, run, type Settings } from 'fanfold';

type Point = number[];

const MAX_ROUNDS = 50;
const CONVERGED = 1e-9;

const parse = (line: string): Point => line.split(' ').map(Number);
const squaredDistance = (a: Point, b: Point): number => a.reduce((sum, x, axis) => sum + (x - b[axis]!) ** 2, 0);

function nearest(point: Point, centres: Point[]): number {
  const distances = centres.map((centre) => squaredDistance(point, centre));
  return distances.indexOf(Math.min(...distances));
}

const sample = defineJob(import.meta.url, (ctx, { input, k, seed }: { input: string; k: number; seed: number }) =>
  ctx.textFile(input).map(parse).takeSample(false, k, seed),
);

const clusters = defineJob(import.meta.url, (ctx, { input, centres }: { input: string; centres: Point[] }) =>
  ctx
    .textFile(input)
    .map(parse)
    .map((point): [number, { sum: Point; count: number }] => [nearest(point, centres), { sum: point, count: 1 }])
    .reduceByKey((a, b) => ({ sum: a.sum.map((x, axis) => x + b.sum[axis]!), count: a.count + b.count })),
);

/** `input` has a point on each line, as numbers with spaces between them. */
export async function kMeans(input: string, k: number, seed: number, settings: Settings = {}): Promise<Point[]> {
  let { values: centres } = await run(sample, { params: { input, k, seed }, ...settings });
  for (let round = 0, moved = Infinity; round < MAX_ROUNDS && moved > CONVERGED; round++) {
    const { values } = await run(clusters, { params: { input, centres }, ...settings });
    const next = centres.map((centre, index) => {
      const cluster = values.get(index);
      return cluster ? cluster.sum.map((x) => x / cluster.count) : centre;
    });
    moved = Math.max(...next.map((centre, index) => squaredDistance(centre, centres[index]!)));
    centres = next;
  }
  return centres;
}
