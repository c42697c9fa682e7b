// A job module reads Parquet through ctx.records.
import { expect, test } from 'vitest';
import { runBody } from '../library/jobs.js';
import { folderWith } from '../support/files.js';
import { copyTo } from './support.js';

test('callbacks and aggregates see each row once, wherever the file is cut', async () => {
  const records = "select n, 'k' || n % 2 as kind, [n % 3] as parts from range(7000) t(n)";
  const file = await copyTo(`${folderWith()}/year=2026/a.parquet`, records, 'row_group_size 2048');
  const body = `const rows = ctx.records(params.file);
    return {
      first: rows.filter(({ n }) => n > 4097).take(1),
      all: rows.aggregate({ by: 'year', sum: 'n', where: 'n >= 6998' }),
      some: rows.filter(({ parts }) => parts[0] === 1).aggregate({ by: 'kind', max: 'n' }),
    };`;
  const { values } = await runBody(body, { params: { file }, partitionSize: 10_000 });
  expect(values).toEqual({
    first: [{ n: 4098, kind: 'k0', parts: [0] }],
    all: [{ year: '2026', count: 2, 'sum(n)': 13_997 }],
    some: [
      { kind: 'k1', count: 1167, 'max(n)': 6997 },
      { kind: 'k0', count: 1166, 'max(n)': 6994 },
    ],
  });
});
