// Flags and listings that must reach the workers, a resumed job and the summary.
import { expect, test } from 'vitest';
import { decodePartitions, encodePartitions } from '../../src/driver/journal/partitions.js';
import { aggregate } from '../../src/index.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { standIn } from '../support/stand-in/for-test.js';
import { BY_PRODUCT, errorOf, ON_LAMBDA, resultOf, sales } from './jobs.js';

const { text, rows } = sales(100);

test.each([
  ['--no-sign-request', 'open', 'publicBuckets'],
  ['--requester-pays', 'data', 'requesterPaysBuckets'],
] as const)('%s reaches the workers of a resumed job', async (flag, bucket, kind) => {
  const aws = await standIn();
  aws.put(`s3://${bucket}/p/a.csv`, text);
  aws.s3[kind].add(bucket);
  const command = ['run', `s3://${bucket}/p/`, ...BY_PRODUCT, ...ON_LAMBDA, flag];
  expect(await errorOf([...command, '--max-cost', '0.0000001'])).toContain('cost limit');
  expect((await resultOf(['resume', 'last', '--max-cost', '1'])).rows).toEqual(rows);
});

test('the library takes the same options', async () => {
  const aws = await standIn();
  aws.put('s3://data/p/a.csv', text);
  aws.s3.requesterPaysBuckets.add('data');
  expect((await aggregate('s3://data/p/', {}, { requesterPays: true })).rows).toEqual([{ count: 100 }]);
  await expect(aggregate('s3://data/p/', {}, { requesterPays: true, noSignRequest: true })).rejects.toMatchObject({
    kind: 'usage',
  });
});

test('a dry run and the summary say what was skipped', async () => {
  const cwd = folderWith({ 'cur/r-1.csv': text, 'cur/r-Manifest.json': '{}' });
  const skipped = /^Skipped +1 cost report manifest: cur\/r-Manifest\.json$/m;
  expect((await fanfold(['run', 'cur', '--dry-run'], { cwd })).stdout).toMatch(skipped);
  expect((await fanfold(['run', 'cur'], { cwd })).stderr).toMatch(skipped);
});

test('the journal keeps all that a plan knows of its files and slices', () => {
  const s3 = { region: 'eu-west-2', requesterPays: true };
  const [first, ...others] = [
    { uri: 's3://b/p/a', name: 's3://b/p/a', size: 9, version: '"1"', s3 },
    { uri: 's3://b/p/line\nbreak', name: 's3://b/p/line\nbreak', size: 1, version: '"2"', s3 },
    { uri: 's3://b/p/c', name: 's3://b/p/c', size: 1, version: '"3"' },
    { uri: '/real/é', name: 'link', size: 2, version: '1:2:3', changedAt: 5 },
    { uri: '/real/d', name: 'd', size: 0, version: '4:5:6' },
  ].map((file) => ({ file, start: 0, end: file.size }));
  const partitions = [
    { id: '0', index: 0, source: 0, slices: [{ ...first, end: 4 }] },
    { id: '1', index: 1, source: 0, slices: [{ ...first, start: 4, fetchedBytes: 2, indivisible: true }, ...others] },
    { id: '2', index: 0, source: 1, slices: [], items: { start: 0, end: 3 } },
  ];
  const decoded = decodePartitions(Buffer.from(encodePartitions(partitions)));
  expect(decoded).toEqual(partitions);
  expect(decoded[0].slices[0].file).toBe(decoded[1].slices[0].file);
});
