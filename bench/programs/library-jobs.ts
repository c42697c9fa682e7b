// The jobs of the library suite. They use only what the release has too, but for `range`.
import { defineJob } from 'fanfold';

interface Input {
  input: string;
}

export const bareForeach = defineJob(import.meta.url, (ctx, { input }: Input) => {
  const records = ctx.records(input);
  records.foreach(() => {});
  return records.count();
});

export const filteredAggregate = defineJob(import.meta.url, (ctx, { input }: Input) =>
  ctx
    .records(input)
    .filter(({ region }) => region !== 'r0')
    .aggregate({ by: 'region', sum: 'price' }),
);

/** Timed inside the task, since a job's fixed costs would hide a few nanoseconds. */
export const longAdds = defineJob(import.meta.url, (ctx, { adds }: { adds: number }) => {
  const sum = ctx.longAccumulator();
  const milliseconds = ctx.parallelize([adds], 1).map((count) => {
    const started = performance.now();
    for (let index = 0; index < count; index++) sum.add(index & 1023);
    return performance.now() - started;
  });
  return { sum, milliseconds: milliseconds.collect() };
});

export const smallSum = defineJob(import.meta.url, (ctx, { factor }: { factor: number }) =>
  ctx
    .parallelize([1, 2, 3, 4], 2)
    .map((n) => n * factor)
    .reduce((a, b) => a + b),
);

export const sparkPi = defineJob(import.meta.url, (ctx, { slices, ranged }: { slices: number; ranged: boolean }) => {
  const length = slices * 100_000;
  const points = ranged
    ? ctx.range(length, { partitions: slices })
    : ctx.parallelize(
        Array.from({ length }, (_, n) => n),
        slices,
      );
  return points.filter(() => Math.random() ** 2 + Math.random() ** 2 <= 1).count();
});

export const manyKeys = defineJob(import.meta.url, (ctx, { keys }: { keys: number }) => {
  const counts = ctx.mapCounter('counts');
  ctx.parallelize([0, 1, 2, 3], 4).foreach((part) => {
    for (let key = part; key < keys; key += 4) counts.add(`key-${key}`);
  });
  return counts;
});

export const lookUp = defineJob(import.meta.url, (ctx, { table }: { table: Map<string, number> }) =>
  ctx
    .parallelize([1, 2], 2)
    .map((n) => table.get(`key-${n}`)!)
    .reduce((a, b) => a + b),
);
