// The jobs that every-export.mjs runs.
import { Accumulator, defineJob, FanfoldError } from 'fanfold';

export class Trail extends Accumulator {
  steps = [];
  get value() {
    return this.steps.join('>');
  }
  isZero() {
    return this.steps.length === 0;
  }
  copy() {
    return Object.assign(new Trail(), { steps: [...this.steps] });
  }
  reset() {
    this.steps = [];
  }
  add(step) {
    this.steps.push(step);
  }
  merge(other) {
    this.steps.push(...other.steps);
  }
}

export class Parcel {
  constructor(weight) {
    this.weight = weight;
  }
}

export const accumulators = defineJob(import.meta.url, (ctx) => {
  const all = {
    long: ctx.longAccumulator({ name: 'long', initial: 10 }),
    double: ctx.doubleAccumulator('double'),
    min: ctx.minAccumulator(),
    max: ctx.maxAccumulator(),
    collection: ctx.collectionAccumulator(),
    set: ctx.setAccumulator(),
    counter: ctx.mapCounter(),
    histogram: ctx.histogram({ bounds: [4] }),
    percentiles: ctx.percentiles({ percents: [100] }),
    approx: ctx.approxDistinct(),
    short: ctx.accumulator({ initial: 1, zero: () => 0, addInPlace: (a, b) => a + b }),
    trail: ctx.register(new Trail(), 'trail'),
  };
  ctx.parallelize([5, 3, 5], 2).foreach((x) => {
    for (const [name, each] of Object.entries(all)) each.add(name === 'counter' ? `k${x}` : x);
  });
  return all;
});

export const datasets = defineJob(import.meta.url, (ctx, { orders, out }) => {
  ctx.registerClasses(Parcel);
  const records = ctx.records(orders, { delimiter: ';' });
  const weights = records.map(({ kg }) => Number(kg));
  return {
    lines: ctx.textFile(orders, { encoding: 'utf-8' }).count(),
    heavy: weights.filter((kg) => kg > 1).collect(),
    total: weights.flatMap((kg) => [kg, kg]).reduce((a, b) => a + b),
    parcels: weights.mapPartitions((items) => [...items].map((kg) => new Parcel(kg))).collect(),
    tasks: weights
      .streamPartitions(async function* (items, task) {
        for await (const kg of items) if (kg === 2) yield [task.partition, task.attempt, task.job === ctx.task.job];
      })
      .collect(),
    rows: records.aggregate({ by: 'to', sum: 'kg' }),
    saved: weights.saveAsTextFile(out, { single: true, overwrite: true }),
  };
});

export const failing = defineJob(import.meta.url, (ctx) =>
  ctx.parallelize([1]).foreach(() => {
    throw new FanfoldError('input', 'no address', { hint: 'Add one.' });
  }),
);

export const lineCount = defineJob(import.meta.url, (ctx, { input }) => ({ lines: ctx.textFile(input).count() }));
