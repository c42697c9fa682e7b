import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { copyTo } from '../parquet/support.js';
import { folderWith } from '../support/files.js';
import { sameOnBoth, upload } from './account.js';

test('a partitioned Parquet table gives the local answer', async () => {
  const records = `select 1 + n % 3 as month, n, 'k' || n % 5 as kind, (n / 4)::decimal(12, 2) as cost, [n % 2] as tags from range(30000) t(n)`;
  const lake = await copyTo(
    `${folderWith()}/t`,
    records,
    'format parquet, partition_by month, row_group_size 2048, compression zstd',
  );
  for (const month of readdirSync(lake))
    await upload(`lake/${month}/a.parquet`, readFileSync(`${lake}/${month}/data_0.parquet`));
  const query = [
    '--where',
    'month >= 2 and n >= 15000',
    '--by',
    'month',
    '--by',
    'kind',
    '--by',
    'tags',
    '--sum',
    'cost',
  ];
  const rows = await sameOnBoth(['run', 's3://data/lake/', ...query], ['--partition-size', '600000']);
  expect(rows.reduce((total, { count }) => total + count, 0)).toBe(10_000);
});
