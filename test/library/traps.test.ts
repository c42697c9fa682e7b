// The mistakes that Spark lets through.
import { describe, expect, test } from 'vitest';
import { failureOf, jobSource, runBody, runFiles, SUM_CLASS } from './jobs.js';

describe('reading a value', () => {
  test.each([
    ["ctx.longAccumulator('seen')", 'value'],
    ["ctx.doubleAccumulator('seen')", 'avg'],
    ["ctx.accumulator({ name: 'seen', zero: () => 0, addInPlace: (a, b) => a + b })", 'value'],
    ["new Sum(); ctx.register(seen, 'seen')", 'value'],
  ])('of %s in a task throws and says why', async (declaration, member) => {
    const error = await failureOf(
      runBody(`${SUM_CLASS} const seen = ${declaration};
        ctx.parallelize([1]).foreach((x) => { seen.add(x); seen.${member}; });`),
    );
    expect(error.message).toMatch(/accumulator "seen" cannot be read inside a job: a task sees only its own partition/);
    expect(error.message).toMatch(/job\.ts:4:/);
  });

  test('in the definition throws too', async () => {
    const error = await failureOf(runBody(`return ctx.longAccumulator('early').value;`));
    expect(error.message).toMatch(/"early" cannot be read.*before any task/);
  });

  test("is open to a class's own methods when the value is a plain field", async () => {
    const { values } = await runBody(`
      class Plain { value = 0; isZero() { return this.value === 0; } reset() { this.value = 0; }
        copy() { return Object.assign(new Plain(), { value: this.value }); }
        add(x) { this.value += x; } addTwice(x) { this.value += 2 * x; } merge(other) { this.value += other.value; } }
      const sum = ctx.register(new Plain());
      ctx.parallelize([1, 2], 2).foreach((x) => sum.addTwice(x));
      return sum;`);
    expect(values).toBe(6);
  });
});

describe('an accumulator in a map under two actions', () => {
  const body = `const sum = ctx.longAccumulator('sum');
    const numbers = ctx.parallelize([1, 2, 3, 4], 2).map((x) => {
      sum.add(x);
      if (params.fail && ctx.task.attempt === 0 && x % 2 === 0) throw new Error('first try');
      return x;
    });
    return { sum, count: numbers.count(), all: numbers.collect() };`;

  test('counts once', async () => {
    expect((await runBody(body)).values).toEqual({ sum: 10n, count: 4, all: [1, 2, 3, 4] });
  });

  test('counts once when first attempts fail, and what they added is reported apart', async () => {
    const { values, discarded, metrics } = await runBody(body, { params: { fail: true } });
    expect(values).toEqual({ sum: 10n, count: 4, all: [1, 2, 3, 4] });
    expect(metrics.records.sum).toBe(4n);
    expect(discarded.toSorted((a, b) => a.partition - b.partition)).toMatchObject([
      { partition: '0', attempt: 0, status: 'failed', updates: { sum: '3' } },
      { partition: '1', attempt: 0, status: 'failed', updates: { sum: '7' } },
    ]);
  });
});

test('a transformation that no action uses runs nothing, and the user is warned', async () => {
  const warnings = [];
  const { values, metrics } = await runBody(
    `const lazy = ctx.longAccumulator('lazy');
    ctx.textFile('no such file').map((line) => lazy.add(1));
    return { lazy };`,
    { onWarning: (warning) => warnings.push(warning) },
  );
  expect([values.lazy, metrics.records.count]).toEqual([0n, 0]);
  expect(warnings).toEqual([
    expect.stringMatching(/the map\(\) at .*job\.ts:4:\d+, so it never ran, and accumulator "lazy" stayed at zero/),
  ]);
});

test('a captured variable stays 0 on the driver', async () => {
  const { values } = await runBody(`let sum = 0;
    ctx.parallelize([1, 2, 3, 4]).foreach((x) => (sum += x));
    return { read: () => sum };`);
  expect(values.read()).toBe(0);
});

describe('the job fails, naming the accumulator', () => {
  const fed = (declaration) => `${SUM_CLASS} const odd = ctx.register(${declaration}, 'odd');
    ctx.parallelize([1, 2], 2).foreach((x) => odd.add(x));
    return { odd };`;

  test.each([
    [
      'on merging different kinds',
      `const a = ctx.longAccumulator('odd'), b = ctx.doubleAccumulator();
      ctx.parallelize([1]).foreach(() => a.merge(b));`,
      /accumulator "odd" cannot merge different kinds: it is long, the other double/,
    ],
    [
      'on a copy of another class',
      fed('new (class Other extends Sum { copy() { return new Sum(); } })()'),
      /accumulator "odd".*different kinds/,
    ],
    [
      'on a duplicate name',
      `ctx.longAccumulator('odd');\nctx.mapCounter('odd');`,
      /accumulator "odd" is declared twice.*\n.*job\.ts:4:/,
    ],
    [
      'on a merge that throws',
      fed("new (class extends Sum { merge() { throw new RangeError('no room'); } })()"),
      /merging accumulator "odd": RangeError: no room\n.*job\.ts:3:/,
    ],
    [
      'on state in a # field',
      fed('new (class extends Sum { #n = 0; get value() { return this.#n; } add(x) { this.#n += x; } })()'),
      /accumulator "odd": its value changes when its properties are sent/,
    ],
    [
      'on text where a number is wanted',
      `const odd = ctx.doubleAccumulator('odd'); ctx.parallelize(['1']).foreach((x) => odd.add(x));`,
      /accumulator "odd" takes a number, but was given '1'/,
    ],
    [
      'on a worker whose accumulator is of another kind',
      `const isDriver = process.getBuiltinModule('worker_threads').isMainThread;
      const odd = isDriver ? ctx.longAccumulator('odd') : ctx.mapCounter('odd');
      ctx.parallelize([1]).foreach(() => {});`,
      /accumulator "odd" of the kind long at first, then accumulator "odd" of the kind map-counter/,
    ],
  ])('%s', async (_, body, message) => {
    expect((await failureOf(runBody(body))).message).toMatch(message);
  });
});

test("an error in user code shows the user's files and lines, and the partition", async () => {
  const error = await failureOf(
    runFiles({
      'job.ts': jobSource('ctx.parallelize([1, 2], 2).foreach(check);', "import { check } from './my lib/check.js';"),
      'my lib/check.ts':
        "type Unused = 1;\n\nexport function check(x: number) {\n  if (x > 1) throw new Error('two');\n}",
    }),
  );
  expect(error.kind).toBe('user-code');
  expect(error.message).toMatch(/^partition 1 .*Error: two\n {4}at \/.*\/my lib\/check\.ts:4:\d+\n {4}for the item 2$/);
});

test.each([
  ['an async callback', 'ctx.parallelize([1]).foreach(async () => {});', /foreach\(\) returned a promise/],
  ['a string from flatMap', "ctx.parallelize([1]).flatMap(() => 'ab').count();", /returned 'ab', not a list/],
  ['a promise from the definition', 'return Promise.resolve();', /must be synchronous/],
  ['a returned dataset', 'return { rows: ctx.parallelize([1]) };', /returned a dataset/],
  ['an unregistered accumulator', `${SUM_CLASS} return { sum: new Sum() };`, /Sum is not part of the job/],
  ['a late declaration', 'ctx.parallelize([1]).foreach(() => ctx.longAccumulator());', /after the job's definition/],
  ['a random collection', 'ctx.parallelize([Math.random()]).count();', /definition changed when it was evaluated/],
  ['a missing parameter', 'ctx.textFile(params.input).count();', /textFile needs a path/],
  ['a misspelt option', 'ctx.longAccumulator({ intial: 1 });', /no option "intial"/],
  [
    "PySpark's +=",
    "let n = ctx.longAccumulator('n'); ctx.parallelize([1]).foreach((x) => (n += x));",
    /"n" cannot be used as a number.*\n.*job\.ts:3:/,
  ],
  [
    'a custom accumulator in a comparison',
    `${SUM_CLASS} return ctx.register(new Sum(), 'n') > 0;`,
    /"n" cannot be used as a number/,
  ],
  ['arithmetic on an action', 'return ctx.parallelize([1]).count() + 1;', /count\(\) has no result inside a job/],
  ['the length of an action', 'return ctx.parallelize([1]).collect().length;', /collect\(\) has no result inside/],
  ['a loop over an action', 'for (const x of ctx.parallelize([1]).collect());', /collect\(\) has no result inside/],
  [
    'an add in a reduce callback',
    "const n = ctx.longAccumulator('n'); ctx.parallelize([1, 2], 2).reduce((a, b) => (n.add(1), a + b));",
    /"n" was added to while the driver merged/,
  ],
  [
    'a misspelt option of the short form',
    'ctx.accumulator({ intial: 1, zero: () => 0, addInPlace: Math.max });',
    /no option "intial"/,
  ],
  [
    'a zero that would count in every task',
    "ctx.accumulator({ name: 'n', initial: 10, zero: (initial) => initial, addInPlace: (a, b) => a + b });",
    /accumulator "n" has a zero that is not empty/,
  ],
  [
    'an item with a # field',
    'class P { #x = 1; get x() { return this.#x; } } ctx.registerClasses(P); ctx.parallelize([1]).map(() => new P()).collect();',
    /instance of P would lose its # fields/,
  ],
  [
    'a built-in accumulator inside a custom one',
    `${SUM_CLASS} ctx.register(Object.assign(new Sum(), { inner: ctx.mapCounter() }), 'n');`,
    /accumulator "n": its property "inner" is a built-in accumulator/,
  ],
  [
    "an array's index as a map counter's amount",
    "const n = ctx.mapCounter(); ctx.parallelize([['a', 'b']]).foreach((words) => words.forEach(n.add));",
    /takes a key and at most an amount/,
  ],
  ["Spark's aggregate", 'ctx.parallelize([1]).aggregate({}, Math.max, Math.max);', /takes one query/],
  ['an unknown class', 'class Sale {} ctx.parallelize([new Sale()]).collect();', /instance of Sale would lose/],
])('%s is refused', async (_, body, message) => {
  expect((await failureOf(runBody(body))).message).toMatch(message);
});
