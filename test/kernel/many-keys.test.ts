// Past a few thousand keys the kernel looks ahead, and counts short keys apart from long ones.
import { expect, test } from 'vitest';
import { runInKernel } from '../support/kernel-run.js';
import { seeded } from '../support/random.js';

const RECORDS = 300_000;
const ODD_KEYS = [null, '', '\0', '\0\0', '\0'.repeat(12), 'é'.repeat(6), 'a'.repeat(12), 'a'.repeat(13), 'ýü'];

test.each([
  ['short', () => 0],
  ['mostly short', (at: number) => (at % 9 === 0 ? 12 : at % 8)],
  ['long, then short', (at: number) => (at < RECORDS / 20 ? 20 : 0)],
])('%s keys are all counted', async (_, prefixLength) => {
  const random = seeded(3);
  const keys = Array.from({ length: RECORDS }, (_, at) =>
    random.chance(0.02) ? random.pick(ODD_KEYS) : 'k'.repeat(prefixLength(at)) + random.below(120_000),
  );
  const counts = new Map<string | null, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  const file = { 'a.jsonl': keys.map((k) => `${JSON.stringify({ k, n: '' })}\n`).join('') };
  const differences = (rows: unknown[][]) => rows.filter((row) => counts.get(row[0]) !== Number(row.at(-1)));

  for (const by of ['k', ['k', 'n']]) {
    const { rows } = await runInKernel(file, { by }, { random });
    expect(rows.length).toBe(counts.size);
    expect(differences(rows)).toEqual([]);
  }
});

test.each([{}, { sum: 'v', mean: 'v', max: 'v', distinct: 'v', approxDistinct: 'v', percentile: 'v:90' }])(
  'a task that moves its groups out of memory gives the same rows: %j',
  async (measures) => {
    const random = seeded(4);
    const row = () => `k${random.below(30_000)},${random.pick(['1.5', '', '1e30', '-7'])}\n`;
    const file = { 'a.csv': `k,v\n${Array.from({ length: 150_000 }, row).join('')}` };
    const whole = await runInKernel(file, { by: 'k', ...measures });
    const spilt = await runInKernel(file, { by: 'k', ...measures }, { spillBytes: 400_000, bufferSize: 8192 });
    expect(spilt.deltas[0].size).toBeGreaterThan(1.5 * whole.deltas[0].size);
    expect(spilt.rows).toEqual(whole.rows);
  },
);
