// The module job whose state is stored: every kind of accumulator and action. STOP_AT interrupts it at that record.
import process from 'node:process';
import { defineJob } from 'fanfold';

export default defineJob(import.meta.url, (ctx, { input }) => {
  const prices = {
    total: ctx.doubleAccumulator('total'),
    lowest: ctx.minAccumulator('lowest'),
    highest: ctx.maxAccumulator('highest'),
    bands: ctx.histogram({ bounds: [0, 50, 250] }),
    spread: ctx.percentiles('spread'),
    different: ctx.approxDistinct('different'),
  };
  const others = {
    serials: ctx.longAccumulator('serials'),
    milestones: ctx.collectionAccumulator('milestones'),
    regions: ctx.setAccumulator('regions'),
    perRegion: ctx.mapCounter('perRegion'),
    highestSerial: ctx.accumulator({ zero: () => 0, addInPlace: (a, b) => Math.max(a, b) }),
  };
  const orders = ctx.records(input);
  orders.foreach(({ n, region, price }) => {
    if (n === process.env.STOP_AT) {
      process.kill(process.pid, 'SIGINT');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10_000);
    }
    for (const each of Object.values(prices)) each.add(Number(price));
    others.serials.add(Number(n));
    others.highestSerial.add(Number(n));
    if (n.endsWith('00')) others.milestones.add(n);
    others.regions.add(region);
    others.perRegion.add(region);
  });
  const rare = orders.filter(({ buyer }) => buyer === 'b7').map(({ n }) => n);
  return {
    ...prices,
    ...others,
    count: orders.count(),
    listed: rare.collect(),
    joined: rare.reduce((a, b) => `${a}+${b}`),
    direct: orders.aggregate({ by: 'region', mean: 'price', approxDistinct: 'buyer', percentile: 'price:50' }),
    mapped: orders.map(({ region, price }) => ({ region, price })).aggregate({ by: 'region', sum: 'price' }),
  };
});
