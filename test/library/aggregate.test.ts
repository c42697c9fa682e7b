// An aggregate after callbacks reads values as one straight on the source does.
import { describe, expect, test } from 'vitest';
import { failureOf, runBody } from './jobs.js';

const PRICES = {
  'a.csv': 'K;Price;day\na;3.734;03/04/2026\nb;1,5;04/03/2026\n"c\nd";2;05/03/2026\na;0,25;03/04/2026\n',
};
const SOURCE = "const rows = ctx.records(params.folder + '/a.csv', { decimal: ',', dateOrder: 'dmy' });";
const QUERY = "{ by: 'month(day)', sum: 'Price', sort: 'month(day)' }";
const totals = (rows) => rows.map((row) => [row['month(day)'].slice(0, 7), row['sum(Price)']]);

describe("the source's decimal separator and date order", () => {
  test.each([
    "filter((row) => row.K !== 'b')",
    "filter(({ K }) => K !== 'b').map(({ Price, day }) => ({ Price: Price.trim(), day }))",
    "mapPartitions((items) => [...items].filter(({ K }) => K !== 'b'))",
    "filter((row) => ((row.Price = row.K === 'b' ? 0 : row.Price), row.K !== 'b' || row.missing))",
  ])('hold after %s', async (steps) => {
    for (const partitionSize of [1000, 25]) {
      const { values } = await runBody(
        `${SOURCE} return rows.${steps}.aggregate(${QUERY});`,
        { partitionSize },
        PRICES,
      );
      expect(totals(values)).toEqual([
        ['2026-03', 2],
        ['2026-04', 3734.25],
      ]);
    }
  });

  test('do not apply to text that a callback made', async () => {
    const body = `${SOURCE} return rows.map((row) => ({ v: row.K === 'b' ? row.Price : (1.125).toFixed(3) })).aggregate({ sum: 'v' });`;
    expect((await runBody(body, {}, PRICES)).values).toEqual([{ count: 4, 'sum(v)': 4.875 }]);
  });
});

describe('19-digit JSON ids', () => {
  const files = {
    'a.jsonl': ['01', '02', '02', '03'].map((end) => `{"id":12345678901234567${end},"keep":${end < '03'}}\n`).join(''),
  };
  const source = "ctx.records(params.folder + '/a.jsonl').filter(({ keep }) => keep)";

  test('stay apart after a filter', async () => {
    expect((await runBody(`return ${source}.aggregate({ by: 'id' });`, {}, files)).values).toEqual([
      { id: '1234567890123456702', count: 2 },
      { id: '1234567890123456701', count: 1 },
    ]);
  });

  test('get a warning after a map, where they have been rounded', async () => {
    const { warnings } = await runBody(
      `return ${source}.map(({ id }) => ({ id })).aggregate({ by: 'id' });`,
      {},
      files,
    );
    expect(warnings).toEqual([expect.stringContaining('id has numbers past 2^53')]);
  });
});

test('two filters of one source each choose their own rows, over many batches', async () => {
  const files = {
    'a.csv': `n,k\n${Array.from({ length: 100_000 }, (_, n) => `${n},${n % 7}${n % 9999 === 5 ? ',malformed' : ''}\n`).join('')}`,
  };
  const { values } = await runBody(
    `const rows = ctx.records(params.folder + '/a.csv'), query = { by: 'K', sum: 'n' };
    return [
      [rows.filter(({ k }) => k > 2).aggregate(query), rows.filter(({ n }) => n >= 99_990).filter(Boolean).aggregate(query)],
      [rows.aggregate({ ...query, where: 'k > 2' }), rows.aggregate({ ...query, where: 'n >= 99990' })],
    ];`,
    {},
    files,
  );
  expect(values[0].map(({ length }) => length)).toEqual([4, 6]);
  expect(values[0]).toEqual(values[1]);
});

test('a field that a filter adds or changes is aggregated as the filter left it', async () => {
  const aggregated = (change: string, field: string) =>
    runBody(
      `const seen = ctx.longAccumulator(); ${SOURCE}
      return [rows.filter((row) => (seen.add(1), ${change}, true)).aggregate({ sum: '${field}' }), seen];`,
      {},
      PRICES,
    );
  expect((await aggregated('row.added = 2', 'added')).values).toEqual([[{ count: 4, 'sum(added)': 8 }], 4n]);
  expect((await aggregated("row.K === 'b' && (row.Price = 1)", 'Price')).values).toEqual([
    [{ count: 4, 'sum(Price)': 3737.25 }],
    4n,
  ]);
  expect((await failureOf(aggregated('0', 'misspelt'))).message).toMatch(/unknown field "misspelt".*K, Price, day/);
});

test("a job's sketches give what the kernel's do", async () => {
  const files = { 'a.csv': `k,v\n${Array.from({ length: 20_000 }, (_, n) => `é${n},${n * 1.37}\n`).join('')}` };
  const { values } = await runBody(
    `const rows = ctx.records(params.folder + '/a.csv'), distinct = ctx.approxDistinct({ initial: ['é1'] }), spread = ctx.percentiles();
    rows.foreach(({ k, v }) => (distinct.add(k), spread.add(Number(v))));
    return { distinct, spread, rows: rows.aggregate({ approxDistinct: 'k', percentile: 'v:50' }) };`,
    {},
    files,
  );
  expect(Object.values(values.rows[0])).toEqual([20_000, values.distinct, values.spread.p50]);
});
