import { expect, test } from 'vitest';
import { cutInto, ON_LAMBDA, resultOf } from '../lambda/jobs.js';
import { scaled } from '../support/scale.js';
import { standIn } from '../support/stand-in/for-test.js';
import { QUERIES, tableFlags, TABLES } from './remote-cases.js';

test.each(QUERIES.slice(0, scaled(1, Infinity)))('%s gives the local rows on Lambda, with one bill', async (query) => {
  const aws = await standIn();
  for (const [file, text] of Object.entries(TABLES)) aws.put(`s3://data/${file}`, text);
  const args = ['sql', query, ...tableFlags('s3://data/')];
  const onLambda = [...args, ...ON_LAMBDA, ...cutInto(3, TABLES['sales.csv'])];
  const [{ plan }, { rows, bill }] = [await resultOf([...onLambda, '--dry-run']), await resultOf(onLambda)];
  expect(rows).toEqual((await resultOf(args)).rows);
  expect(bill.invocations).toBeGreaterThanOrEqual(plan.partitions);
  expect(plan.estimate.bill.invocations).toBe(plan.partitions);
});
