import { expect, test } from 'vitest';
import { decimalText, nearestDouble } from '../../src/kernel/exact.js';
import { runInKernel } from '../support/kernel-run.js';
import { seeded } from '../support/random.js';

test.each([
  [0, -6, '0'],
  [3, -1, '0.3'],
  [-5, -6, '-0.000005'],
  [1200, -2, '12'],
  [12, 3, '12000'],
  [92233720368547758120n, -1, '9223372036854775812'],
])('%s times ten to the %i is written %s', (units, exponent, text) => {
  expect(decimalText({ units: BigInt(units), exponent })).toBe(text);
});

test('a ratio is rounded as the parser of decimal text rounds it', () => {
  const random = seeded(1);
  for (let round = 0; round < 2000; round++) {
    const digits = Array.from({ length: 1 + random.below(20) }, () => random.below(10)).join('');
    const power = random.below(660) - 345;
    const scale = 10n ** BigInt(Math.abs(power));
    const ratio = power < 0 ? nearestDouble(BigInt(digits), scale) : nearestDouble(BigInt(digits) * scale, 1n);
    expect(ratio, `${digits}e${power}`).toBe(Number(`${digits}e${power}`));
  }
});

test('a tie goes to the even neighbour, and anything above it goes up', () => {
  expect(nearestDouble(2n ** 53n + 1n, 1n)).toBe(2 ** 53);
  expect(nearestDouble(2n ** 53n + 3n, 1n)).toBe(2 ** 53 + 4);
  expect(nearestDouble((2n ** 53n + 1n) * 1000n + 1n, 1000n)).toBe(2 ** 53 + 2);
});

async function meanOf(...values: string[]) {
  return (await runInKernel({ 'a.csv': `k,v\n${values.map((value) => `a,${value}\n`).join('')}` }, { mean: 'v' }))
    .rows[0][1];
}

test('a mean is rounded once', async () => {
  expect(0.3 / 3).not.toBe(0.1);
  expect(await meanOf('0.3', '0', '0')).toBe('0.1');
});

test('a mean that no double holds keeps its leading digits', async () => {
  expect(await meanOf('1e400', '0', '0', '0')).toBe(`25${'0'.repeat(398)}`);
  expect(await meanOf('1e-400', '0', '0', '0')).toBe(`0.${'0'.repeat(400)}25`);
});
