// Known records, written in a random dialect with its one telling value anywhere, go through real detection.
// The expected answer comes from the records alone.
import { expect, test } from 'vitest';
import type { ReadOptions } from '../../src/input/options.js';
import { randomSplit } from '../reference/agreement.js';
import { runInKernel } from '../support/kernel-run.js';
import { type Random, seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';

const TRAITS = ['clean', 'escape', 'order', 'total', 'quotes', 'comment', 'table', 'ragged'] as const;
/** The traits that leave a file ambiguous: the flag that a message must name, and that flag as an option. */
const SETTLED_BY: Record<string, [string, ReadOptions]> = {
  total: ['--totals skip', { totals: 'skip' }],
  quotes: ['--quote none', { quote: 'none' }],
  comment: ['--comment', { comment: '#' }],
  table: ['--tables first', { tables: 'first' }],
  ragged: ['--ragged', { ragged: true }],
};

function generate(random: Random, trait: (typeof TRAITS)[number]) {
  const count = random.chance(0.4) ? random.between(3000, 5000) : random.between(8, 60);
  const delimiter = random.pick(trait === 'quotes' ? ['\t', '|'] : [',', ';', '\t', '|']);
  const [decimal, group] = random.pick(['.,', ',.']);
  const [dayFirst, slash, currency] = [random.chance(0.5), random.pick([...'/.-']), random.pick(['', '', '€', 'EUR'])];
  const [tellingNumber, tellingDate, odd] = [random.below(count), random.below(count), random.between(1, count - 4)];
  const records = Array.from({ length: count }, (_, row) => ({
    halves: 2 * random.pick([random.below(1000), random.between(1000, 99_999)]) + Number(row === tellingNumber),
    month: random.between(1, 3),
    day: row === tellingDate ? random.between(13, 28) : random.between(1, 12),
  }));

  const amount = (halves: number) =>
    currency + String(Math.floor(halves / 2)).replace(/\B(?=(\d{3})+$)/g, group!) + (halves % 2 ? `${decimal}50` : '');
  const line = (cells: string[]) =>
    cells.map((cell) => (cell.includes(delimiter) ? `"${cell}"` : cell)).join(delimiter);
  const header = ['k', 't', 'v', 'note'];
  const rows = records.map(({ halves, month, day }) => [
    random.pick(['green tea', 'nuts', 'café']),
    [...(dayFirst ? [day, month] : [month, day]), 2026].join(slash),
    amount(halves),
    random.pick(['paid', 'late']),
  ]);
  if (trait === 'escape') rows[odd]![0] = '"a \\"b\\" c"';
  if (trait === 'quotes') [rows[odd]![0], rows[odd + 2]![0]] = ['"Open', 'vinyl 12"'];
  if (trait === 'ragged') rows[odd]!.pop();
  if (trait === 'order') rows.splice(odd, count, ...[header, ...rows.slice(odd)].map((cells) => cells.toReversed()));
  if (trait === 'comment') rows.splice(odd, 0, ['#old', '1/1/2026', '5', 'paid']);
  if (trait === 'table') rows.push([''], ['site', 'opened', 'visits', 'state'], ['a', '1/1/2026', '500', 'open']);
  if (trait === 'total') {
    const total = [random.pick(['Total', '']), '', amount(records.reduce((sum, { halves }) => sum + halves, 0)), ''];
    rows.splice(random.pick([0, count]), 0, total);
  }

  const cut = trait === 'clean' && random.chance(0.5) ? odd : rows.length;
  const newline = random.pick(['\n', '\r\n']);
  const parts = [rows.slice(0, cut), rows.slice(cut)].filter((part) => part.length > 0);
  const files = parts.map((part, index) => [`${index}.csv`, [header, ...part].map(line).join(newline) + newline]);
  const expected = [1, 2, 3].flatMap((month) => {
    const own = records.filter((record) => record.month === month);
    const sum = own.reduce((total, { halves }) => total + halves, 0) / 2;
    return own.length > 0 ? [[`2026-0${month}-01T00:00:00Z`, String(own.length), String(sum)]] : [];
  });
  return { files: Object.fromEntries(files) as Record<string, string>, expected };
}

test.each(TRAITS)('%s: the answer is right or the cause is named, under any split', async (trait) => {
  for (let seed = 0; seed < Number(process.env.FANFOLD_SEEDS ?? scaled(2, 25)); seed++) {
    const random = seeded(seed * TRAITS.length + TRAITS.indexOf(trait));
    const { files, expected } = generate(random, trait);
    const run = async (read: ReadOptions, split = randomSplit(random, Object.values(files).join('').length)) => {
      const { rows, notes } = await runInKernel(files, { by: 'month(t)', sum: 'v', sort: 'month(t)', ...read }, split);
      return {
        rows,
        said: [...(notes.notices ?? []), ...(notes.samples ?? []).map(({ reason }) => reason)].join('\n'),
      };
    };
    // A row that is lost may be the telling one. The job then stops, and names that flag.
    const stopped = (error: { message: string; hint: string }) => ({
      rows: undefined,
      said: `${error.message} ${error.hint}`,
    });
    const found = await run({}).catch(stopped);
    expect(await run({}, {}).catch(stopped), `seed ${seed}`).toEqual(found);
    const [flag, read] = SETTLED_BY[trait] ?? [];
    const isRight = JSON.stringify(found.rows) === JSON.stringify(expected);
    if (flag && !isRight) expect(found.said, `seed ${seed}`).toMatch(found.rows ? flag : /--date-order|--decimal/);
    expect(read ? await run(read) : found, `seed ${seed}`).toEqual({ rows: expected, said: '' });
  }
});
