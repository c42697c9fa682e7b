// Decimals of every width against big integers: 64 bits at a vector's scale, 128 bits, and limbs.
import { expect, test } from 'vitest';
import { fromFailure } from '../../src/errors.js';
import { decimalText, multiplyDecimals, nearestQuotient, parseDecimal, remainderOf } from '../../src/kernel/exact.js';
import { openDelta } from '../../src/protocol/delta-header.js';
import { PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { gathering, planMerger } from '../../src/query/merge/merger.js';
import { call, cast, compare, type Expression, field, literal } from '../../src/query/plan/expression.js';
import { type Plan, PLAN_VERSION } from '../../src/query/plan/plan.js';
import { runTask } from '../../src/worker/run-task.js';
import { runInKernel } from '../support/kernel-run.js';
import { memoryStorage } from '../support/memory-storage.js';
import { type Random, seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';

const SCALE = 200;
const EDGES = [
  '0',
  '-0.0',
  '4611686018427387903',
  '4611686018427387904',
  '-9223372036854775808',
  '9007199254740993',
  '0.1',
];
const COMPARISONS = { '=': [0], '!=': [-1, 1], '<': [-1], '<=': [-1, 0], '>': [1], '>=': [0, 1] };

const unitsOf = (text: string) => parseDecimal(text).units * 10n ** BigInt(SCALE + parseDecimal(text).exponent);
const textOf = (units: bigint) => decimalText({ units, exponent: -SCALE });
const order = (a: string, b: string) => Number(unitsOf(a) > unitsOf(b)) - Number(unitsOf(a) < unitsOf(b));

/** Each column keeps to one style, so that whole batches take the quick loops too. */
function column(random: Random, rows: number): string[] {
  const [whole, places] = [random.pick([1, 3, 9, 19, 45]), random.pick([0, 2, 9, 17, 50])];
  const [sign, edges] = [random.pick([0, 0.5]), random.pick([0, 0.1])];
  const digits = (most: number) => Array.from({ length: 1 + random.below(most) }, () => random.below(10)).join('');
  return Array.from({ length: rows }, () =>
    random.chance(edges)
      ? random.pick(EDGES)
      : `${random.chance(sign) ? '-' : ''}${digits(whole)}${places > 0 ? `.${digits(places)}` : ''}`,
  );
}

async function list(rows: string[][], values: Expression[], rest: Partial<Plan> = {}) {
  const { storage, files } = memoryStorage({ 'a.csv': `a,b\n${rows.map((row) => `${row}\n`).join('')}` });
  const columns = values.map((value, index) => ({ name: String(index), type: 'key' as const, value }));
  const plan = { version: PLAN_VERSION, steps: [], columns, order: [], ...rest };
  const partition = { id: '0', index: 0, source: 0, slices: [{ file: files[0], start: 0, end: files[0].size }] };
  const work = { kind: 'query', read: { header: true, decimal: '.' }, plan };
  const request = {
    protocol: PROTOCOL_VERSION,
    job: 'job',
    attempt: 0,
    seed: 1,
    workFolder: '/work',
    inlineLimit: Infinity,
  };
  const { delta, failure } = await runTask({ ...request, partition, work }, { storage });
  if (failure) throw fromFailure(failure);
  const merger = gathering(planMerger(plan, { seed: 1 }));
  await merger.merge(openDelta(delta), storage);
  return (await merger.finish(storage)).rows;
}

const [A, B] = ['a', 'b'].map((name) => cast(field(name), 'decimal'));

test('arithmetic, comparison and order are exact, and a quotient is rounded once', async () => {
  for (let seed = 0; seed < scaled(60, 600); seed++) {
    const random = seeded(seed);
    const [left, right] = [column(random, 41), column(random, 41)];
    const rows = left.map((a, index) => [a, right[index]]);
    const constant = textOf(unitsOf(random.pick([...left, ...right])));
    const values = [
      ...['add', 'subtract', 'multiply', 'remainder'].map((name) => call(name, 'decimal', [A, B])),
      call('divide', 'double', [A, B]),
      cast(A, 'double'),
      ...Object.keys(COMPARISONS).flatMap((each) => [
        compare(A, each, B),
        compare(A, each, literal('decimal', constant)),
      ]),
    ];
    const expected = rows
      .toSorted(([a], [b]) => order(b, a))
      .map(([a, b]) => {
        const [x, y] = [parseDecimal(a), parseDecimal(b)];
        return [
          textOf(unitsOf(a) + unitsOf(b)),
          textOf(unitsOf(a) - unitsOf(b)),
          decimalText(multiplyDecimals(x, y)),
          y.units === 0n ? null : decimalText(remainderOf(x, y)),
          y.units === 0n ? null : String(nearestQuotient(x, y)),
          String(Number(a)),
          ...Object.values(COMPARISONS).flatMap((signs) =>
            [b, constant].map((other) => String(signs.includes(order(a, other)))),
          ),
        ];
      });
    expect(await list(rows, values, { order: [{ value: A, descending: true }] }), `seed ${seed}`).toEqual(expected);
  }
});

test('sums and extremes are exact as the scale changes, at any split', async () => {
  for (let seed = 0; seed < scaled(40, 400); seed++) {
    const random = seeded(seed);
    const values = [1, 2, 3].flatMap(() => column(random, 60));
    const file = { 'a.csv': `k,v\n${values.map((value) => `a,${value}\n`).join('')}` };
    const split = { partitionBytes: random.pick([300, Infinity]), bufferSize: random.pick([200, 65_536]), random };
    const { rows } = await runInKernel(file, { sum: 'v', min: 'v', max: 'v', decimal: '.' }, split);
    const sorted = values.toSorted(order).map(unitsOf);
    const sum = sorted.reduce((a, b) => a + b);
    expect(rows, `seed ${seed}`).toEqual([['180', textOf(sum), textOf(sorted[0]), textOf(sorted.at(-1))]]);
  }
});

test('a top-k list keeps input order among equal keys', async () => {
  const rows = Array.from({ length: 20_000 }, (_, index) => [String((index * 7) % 100), String(index)]);
  const expected = rows.toSorted(([a], [b]) => Number(a) - Number(b)).slice(5, 305);
  expect(await list(rows, [A, B], { order: [{ value: A }], limit: 300, offset: 5 })).toEqual(expected);
});
