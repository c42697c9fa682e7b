import { S3Client } from '@aws-sdk/client-s3';
import { afterEach, expect, test, vi } from 'vitest';
import { resolveInputs } from '../../src/storage/inputs.js';
import { createStorage } from '../../src/storage/storage.js';
import type { S3Access } from '../../src/storage/types.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { drain } from './cases.js';

afterEach(() => void vi.unstubAllEnvs());

/** Through JSON, as a file reaches a worker or a resumed job. */
async function read(input: string, access: S3Access = {}) {
  const [file] = JSON.parse(JSON.stringify(await resolveInputs([input], { spoolFolder: () => '', ...access })));
  return String(await drain(createStorage().open(file, 0, file.size)));
}

test('a public bucket is read with no credentials', async () => {
  const aws = await standIn();
  vi.stubEnv('AWS_ACCESS_KEY_ID', undefined);
  aws.put('s3://open/p/a', 'x');
  await expect(read('s3://open/p/')).rejects.toMatchObject({ hint: expect.stringContaining('--no-sign-request') });
  await expect(read('s3://open/p/', { noSignRequest: true })).rejects.toThrow(/access denied/);
  aws.s3.publicBuckets.add('open');
  for (const input of ['s3://open/p/', 's3://open/p/a']) expect(await read(input, { noSignRequest: true })).toBe('x');
});

test('a Requester Pays bucket is read on request', async () => {
  const aws = await standIn();
  aws.put('s3://data/p/a', 'x');
  aws.s3.requesterPaysBuckets.add('data');
  await expect(read('s3://data/p/')).rejects.toMatchObject({ hint: expect.stringContaining('--requester-pays') });
  for (const input of ['s3://data/p/', 's3://data/p/a']) expect(await read(input, { requesterPays: true })).toBe('x');
});

test('reads are signed as the SDK signs them', async () => {
  const aws = await standIn();
  vi.stubEnv('AWS_SESSION_TOKEN', 'a/token+');
  const folder = "s3://data/a b+c%2F/é😀//../(!')~=&";
  aws.put(`${folder}/x`, 'x');
  expect(await read(folder, { requesterPays: true })).toBe('x');
  const signer = await new S3Client().config.signer();
  expect(aws.requests).toHaveLength(3);
  for (const { operation, target, headers } of aws.requests) {
    const [path, query] = target.split('?');
    const names = /SignedHeaders=([^,]+)/.exec(headers.authorization!)![1].split(';');
    expect(names).toEqual(expect.arrayContaining(Object.keys(headers).filter((name) => name.startsWith('x-amz-'))));
    const request = {
      method: operation === 'HeadObject' ? 'HEAD' : 'GET',
      protocol: 'http:',
      hostname: '127.0.0.1',
      path,
      query: Object.fromEntries(new URLSearchParams(query)),
      headers: Object.fromEntries(names.map((name) => [name, String(headers[name])])),
    };
    const signingDate = new Date(String(headers['x-amz-date']).replace(/(....)(..)(.....)(..)/, '$1-$2-$3:$4:'));
    expect((await signer.sign(request, { signingDate })).headers.authorization).toBe(headers.authorization);
  }
});

test('a wrong clock is corrected by the server’s', async () => {
  const aws = await standIn();
  aws.put('s3://data/a', 'x');
  aws.intercept(inTurn('HeadObject', { status: 403, headers: { date: 'Mon, 01 Jan 2035 12:00:00 GMT' } }));
  expect(await read('s3://data/a')).toBe('x');
  expect(aws.requests.at(-1)!.headers['x-amz-date']).toMatch(/^20350101T12/);
  aws.intercept(inTurn('HeadObject', 'denied'));
  expect(await read('s3://data/a')).toBe('x');
});

test('a directory bucket is read through a session, and listed by whole folders', async () => {
  const aws = await standIn();
  aws.put('s3://fast--use1-az4--x-s3/p/abc', 'x');
  expect(await read('s3://fast--use1-az4--x-s3/p/a*')).toBe('x');
  const [session, ...reads] = aws.requests;
  expect(session.operation).toBe('CreateSession');
  expect(new Set(reads.map(({ headers }) => headers['x-amz-s3session-token']))).toEqual(new Set(['token']));
  expect(reads.filter(({ operation, uri }) => operation === 'ListObjectsV2' && !uri.endsWith('/'))).toEqual([]);
});
