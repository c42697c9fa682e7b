// The examples that are programs, each against a plain loop. The same cases run on local threads and on Lambda.
import { expect } from 'vitest';
import { kMeans } from '../../examples/iterative/k-means.js';
import { logisticRegression } from '../../examples/iterative/logistic-regression.js';
import { pageRank } from '../../examples/iterative/page-rank.js';
import { revenueByRegion } from '../../examples/look-up-join.js';
import { folderWith } from '../support/files.js';
import { seeded } from '../support/random.js';

const fileWith = (lines: string[], name = 'data.txt') => `${folderWith({ [name]: `${lines.join('\n')}\n` })}/${name}`;
const listOf = (length: number, make) => Array.from({ length }, (_, index) => make(index));

export const PROGRAM_CASES = {
  async 'k-means'(settings) {
    const random = seeded(1);
    const points = listOf(2000, (index) => [(index % 2) * 100 + random.fraction(), random.fraction()]);
    const input = fileWith(points.map((point) => point.join(' ')));
    const centres = await kMeans(input, 2, 42, { ...settings, partitionSize: 30_000 });
    const meanOf = (half, axis) =>
      points.reduce((sum, point, index) => sum + (index % 2 === half ? point[axis] / 1000 : 0), 0);
    expect(centres.sort((a, b) => a[0] - b[0])).toEqual(
      listOf(2, (half) => listOf(2, (axis) => expect.closeTo(meanOf(half, axis), 9))),
    );
  },

  async 'logistic regression on 100,000 points'(settings) {
    const random = seeded(2);
    const points = listOf(100_000, (index) => {
      const y = index % 2 === 0 ? 1 : -1;
      return { y, x: listOf(4, (axis) => random.fraction() - 0.5 + 0.1 * y * axis) };
    });
    let w = [0, 0, 0, 0];
    for (let round = 0; round < 3; round++) {
      const next = [...w];
      for (const { x, y } of points) {
        const margin = y * x.reduce((sum, value, axis) => sum + value * w[axis], 0);
        x.forEach((value, axis) => (next[axis] += (value * y) / (1 + Math.exp(margin)) / points.length));
      }
      w = next;
    }
    expect(await logisticRegression(points, 3, settings)).toEqual(w.map((weight) => expect.closeTo(weight, 9)));
  },

  async 'PageRank on 50,000 nodes'(settings) {
    const [random, nodes] = [seeded(3), 50_000];
    const links = listOf(3 * nodes, (index) => [index % nodes, random.below(nodes)]);
    let expected = new Array(nodes).fill(1);
    for (let round = 0; round < 2; round++) {
      const next = new Array(nodes).fill(0.15);
      for (const [from, to] of links) next[to] += (0.85 * expected[from]) / 3;
      expected = next;
    }
    const ranks = await pageRank(fileWith(links.map((link) => link.join(' '))), 2, {
      ...settings,
      partitionSize: 2 ** 20,
    });
    expect(ranks.size).toBe(nodes);
    expect(expected.filter((rank, node) => !(Math.abs(ranks.get(String(node)) - rank) < 1e-9))).toEqual([]);
  },

  async 'a look-up join against a million rows'(settings) {
    const [random, regions] = [seeded(4), ['north', 'south', 'east']];
    const customers = new Map();
    for (let id = 0; id < 1_000_000; id++) customers.set(`c${id}`, { region: regions[id % 3] });
    const expected = { north: 0, south: 0, east: 0, unknown: 0 };
    const orders = listOf(10_000, () => {
      const [id, price] = [random.below(1_100_000), random.below(100)];
      expected[id < 1_000_000 ? regions[id % 3] : 'unknown'] += price;
      return `c${id},${price}`;
    });
    const input = fileWith(['customer,price', ...orders], 'orders.csv');
    const revenue = await revenueByRegion(input, customers, { ...settings, partitionSize: 60_000 });
    expect(Object.fromEntries(revenue)).toEqual(expected);
  },
};
