import { describe, expect, test } from 'vitest';
import { checkAnswer, fanfoldAnswer, peerAnswer, repeatedAnswer } from '../../bench/answers.js';
import { race } from '../../bench/race.js';
import { folderWith } from '../support/files.js';

const COLUMNS = ['k', 'count', 'sum(v)', 'mean(v)'];
const TEA = { k: 'tea', count: 3, 'sum(v)': 900000000.3, 'mean(v)': 0.1 };
const CAFE = { k: 'café', count: 2, 'sum(v)': 0.3, 'mean(v)': 0.15 };

// As a peer gives it: in another order, with counts as text and sums that have drifted.
const expected = peerAnswer(
  [
    ['café', '2', 0.1 + 0.2, 0.15000000000000002],
    ['tea', '3', 900000000.3000412, 0.1],
  ],
  COLUMNS,
);

const check = (rows: object[], answer = expected) =>
  checkAnswer(fanfoldAnswer(JSON.stringify({ rows }), COLUMNS), answer, COLUMNS);

describe('comparing answers', () => {
  test("allows for a peer's order, spelling and drift", () => {
    expect(() => check([TEA, CAFE])).not.toThrow();
  });

  test.each([
    ['a count off by one', [{ ...TEA, count: 4 }, CAFE], 'row 1 has count 4 where 3 was expected'],
    ['a large sum off by a cent', [{ ...TEA, 'sum(v)': 900000000.31 }, CAFE], 'row 1 has sum(v)'],
    ["drift in Fanfold's own sum", [TEA, { ...CAFE, 'sum(v)': 0.1 + 0.2 }], 'row 2 has sum(v)'],
    ['a mean that is slightly off', [TEA, { ...CAFE, 'mean(v)': 0.1500001 }], 'row 2 has mean(v)'],
    ['a null', [TEA, { ...CAFE, 'mean(v)': null }], 'row 2 has mean(v) null'],
    ['a missing column', [TEA, { k: 'café', count: 2 }], 'row 2 has sum(v) undefined'],
    ['another key', [TEA, { ...CAFE, k: 'cafe' }], 'row 2 has k cafe'],
    ['the wrong order', [CAFE, TEA], 'row 1 has k café'],
    ['a missing row', [TEA], '1 rows where 2 were expected'],
    ['an extra row', [TEA, CAFE, CAFE], '3 rows where 2 were expected'],
  ])('catches %s', (_, rows, message) => {
    expect(() => check(rows)).toThrow(message);
  });

  test('does not take two empty answers for agreement', () => {
    expect(() => check([], [])).toThrow('empty');
  });

  test('multiplies counts and sums, but not means, for repeated input', () => {
    expect(repeatedAnswer([['tea', 3, 0.07, 0.1]], COLUMNS, 100)).toEqual([['tea', 300, 7, 0.1]]);
  });
});

describe('a race', () => {
  const run = (script: string) =>
    race({ cache: folderWith(), rounds: 2 }, [
      {
        name: 'the contender',
        node: process.execPath,
        args: ['-e', script],
        check: (output) => check(JSON.parse(output)),
      },
    ]);
  const printing = (rows: object[]) => `console.log(${JSON.stringify(JSON.stringify(rows))})`;

  test('reports the peak memory of a process that is right', async () => {
    const [timing] = await run(`Buffer.alloc(200e6, 1); ${printing([TEA, CAFE])}`);
    expect(timing.rounds).toHaveLength(2);
    expect(timing.peakBytes).toBeGreaterThan(200e6);
    expect(timing.peakBytes).toBeLessThan(400e6);
  });

  test('gives no time for a wrong answer', async () => {
    await expect(run(printing([TEA]))).rejects.toThrow('the contender gave a wrong answer');
  });

  test('gives no time for a process that fails', async () => {
    await expect(run(`${printing([TEA, CAFE])}; process.exitCode = 3`)).rejects.toThrow('ended with code 3');
  });
});
