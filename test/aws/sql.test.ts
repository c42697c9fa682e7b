import { beforeAll, expect, test } from 'vitest';
import { cutInto } from '../lambda/jobs.js';
import { QUERIES, tableFlags, TABLES } from '../sql/remote-cases.js';
import { sameOnBoth, upload } from './account.js';

beforeAll(async () => {
  for (const [file, text] of Object.entries(TABLES)) await upload(`sql/${file}`, text);
});

test.each(QUERIES)('%s gives the local answer', async (query) => {
  const rows = await sameOnBoth(['sql', query, ...tableFlags('s3://data/sql/')], cutInto(3, TABLES['sales.csv']));
  expect(rows.length).toBeGreaterThan(0);
});
