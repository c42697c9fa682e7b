import { randomBytes } from 'node:crypto';
import { getEventListeners } from 'node:events';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { FanfoldError } from '../../src/errors.js';
import { resolveInputs } from '../../src/storage/inputs.js';
import { ReadAheadStream } from '../../src/storage/http/read-ahead.js';
import { readRanges } from '../../src/storage/ranges.js';
import { createStorage } from '../../src/storage/storage.js';
import { folderWith } from '../support/files.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { drain, LISTING_CASES, LISTING_TREE } from './cases.js';

const MEBIBYTE = 2 ** 20;
const BYTES = randomBytes(MEBIBYTE);
const URI = 's3://data/a.bin';

const resolve = (...inputs: string[]) => resolveInputs(inputs, { spoolFolder: () => '' });
const readAll = async (input: string) => {
  const [file] = await resolve(input);
  return drain(createStorage().open(file, 0, file.size));
};
const failure = (kind: string, message: RegExp, hint = /./) => ({
  kind,
  message: expect.stringMatching(message),
  hint: expect.stringMatching(hint),
});
const setEnv = (name: string, value: string | undefined) => {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
};

describe('S3 inputs', () => {
  test.each(LISTING_CASES)('%s', async (_, inputs, expected) => {
    const aws = await standIn();
    for (const [key, text] of Object.entries(LISTING_TREE)) aws.put(`s3://data/${key}`, text);
    for (const marker of ['logs', 'logs/', 'logs/sub/']) aws.put(`s3://data/${marker}`, '');
    const files = await resolve(...inputs.map((input) => `s3://data/${input}`));
    expect(files.map(({ name }) => name)).toEqual(expected.map((key) => `s3://data/${key}`));
  });

  test('a listing is read to its last page, and counted', async () => {
    const aws = await standIn();
    for (let i = 0; i < 2500; i++) aws.put(`s3://data/logs/${i}`, 'x');
    const requests = { gets: 0, puts: 0 };
    expect(await resolveInputs(['s3://data/logs/'], { spoolFolder: () => '', requests })).toHaveLength(2500);
    expect(requests).toEqual({ gets: 0, puts: aws.requests.length });
  });

  test('keys may hold any character', async () => {
    const aws = await standIn();
    const keys = [
      'a b+c',
      '100%25',
      'q?x=1#y',
      'é😀',
      'a&b<c>',
      'twice//slash',
      'line\r\nbreak\u0001',
      ' padded ',
      'a*',
    ];
    for (const key of keys) aws.put(`s3://data/odd/${key}`, key);
    const files = await resolve('s3://data/odd');
    const texts = await Promise.all(files.map((file) => drain(createStorage().open(file, 0, file.size))));
    expect(texts.map(String)).toEqual(keys.toSorted());
    for (const key of keys) expect(String(await readAll(`s3://data/odd/${key}`))).toBe(key);
  });

  test('an object can be named by someone who may not list', async () => {
    const aws = await standIn();
    aws.put(URI, 'x');
    aws.intercept(inTurn('ListObjectsV2', 'denied'));
    expect(String(await readAll(URI))).toBe('x');
  });

  test('an archived object is refused by name before any work, and read once restored', async () => {
    const aws = await standIn();
    aws.put(URI, 'x', { archived: true });
    for (const input of [URI, 's3://data']) {
      await expect(resolve(input)).rejects.toMatchObject(failure('input', /a\.bin is archived/, /Restore/));
    }
    aws.put(URI, 'x', { archived: true, restored: true });
    expect(String(await readAll('s3://data'))).toBe('x');
    aws.put('s3://data/b.bin', 'y', { archived: true });
    const [, cold] = await resolve('s3://data');
    await expect(drain(createStorage().open(cold, 0, 1))).rejects.toMatchObject(failure('input', /b\.bin is archived/));
  });

  test.each([
    ['s3://data/log', failure('input', /no such object.*s3:\/\/data\/log$/, /add \*/)],
    ['s3://data/*.tsv', failure('input', /no files match s3:\/\/data\/\*\.tsv/)],
    ['s3://nowhere/a', failure('input', /no such bucket: s3:\/\/nowhere/)],
    ['s3://', failure('usage', /does not name one bucket/)],
    ['s3://data/{1..99999}', failure('usage', /more than 10000 names/)],
  ])('%s is explained', async (input, expected) => {
    (await standIn()).put('s3://data/logs/a', 'x');
    await expect(resolve(input)).rejects.toMatchObject(expected);
  });

  test('access denied names the permission', async () => {
    (await standIn()).intercept(() => 'denied');
    await expect(resolve('s3://data/')).rejects.toMatchObject(failure('setup', /access denied/, /s3:ListBucket/));
  });

  test('missing credentials are named', async () => {
    await standIn();
    setEnv('AWS_ACCESS_KEY_ID', undefined);
    await expect(resolve(URI)).rejects.toMatchObject(failure('setup', /no AWS credentials/, /AWS_PROFILE/));
  });

  test('a bucket in another region is found once, even with no region set', async () => {
    const aws = await standIn();
    setEnv('AWS_REGION', undefined);
    aws.put('s3://far/a', 'x');
    aws.s3.regions.set('far', 'eu-west-2');
    expect(String(await readAll('s3://far/a'))).toBe('x');
    expect(aws.requests.map(({ operation }) => operation)).toEqual(['HeadObject', 'HeadObject', 'GetObject']);
  });

  test('an endpoint with a host name is asked in path style', async () => {
    const aws = await standIn();
    setEnv('AWS_ENDPOINT_URL', aws.env.AWS_ENDPOINT_URL.replace('127.0.0.1', 'localhost'));
    aws.put(URI, 'x');
    expect(String(await readAll(URI))).toBe('x');
    expect(aws.requests[0].headers.host).toMatch(/^localhost:/);
  });
});

describe('reading an object', () => {
  const opened = async (options = {}) => {
    const aws = await standIn(options);
    aws.put(URI, BYTES);
    const [file] = await resolve(URI);
    aws.requests.length = 0;
    return { aws, file, storage: createStorage() };
  };

  test('goes past the expected end only on demand, and pins every range', async () => {
    const { aws, file, storage } = await opened();
    const stream = storage.open(file, 1000, 2000);
    const head = await stream.read(Buffer.alloc(MEBIBYTE));
    expect(aws.requests).toHaveLength(1);
    expect((await drain(stream)).equals(BYTES.subarray(1000 + head))).toBe(true);
    expect(aws.requests.map(({ headers }) => headers['if-match'])).toEqual(Array(3).fill(file.version));
    expect(storage.requests.gets).toBe(3);
  });

  test('an empty object takes no request', async () => {
    const aws = await standIn();
    aws.put(URI, '');
    expect(await readAll(URI)).toHaveLength(0);
    expect(aws.requests.filter(({ operation }) => operation === 'GetObject')).toEqual([]);
    expect(await createStorage().get(URI)).toHaveLength(0);
  });

  test.each(['break', 'stall', 'silence', 'reset', 'slow-down', 'server-error'] as const)(
    'survives %s',
    async (fault) => {
      const { aws, file, storage } = await opened({ stallSeconds: 0.2 });
      aws.intercept(inTurn('GetObject', fault, fault));
      expect((await drain(storage.open(file, 0, file.size))).equals(BYTES)).toBe(true);
      expect(storage.requests.gets).toBe(aws.requests.length);
    },
  );

  test('a stalled body is taken up where it stopped', async () => {
    const { aws, storage } = await opened({ stallSeconds: 0.5 });
    aws.intercept(inTurn('GetObject', 'stall'));
    expect(BYTES.equals(await storage.get(URI))).toBe(true);
    expect(aws.requests[1].headers.range).toBe(`bytes=${MEBIBYTE / 2}-${MEBIBYTE - 1}`);
  });

  test('a body that never gives a byte is left to the scheduler', async () => {
    const { aws, file, storage } = await opened();
    aws.intercept(() => 'break');
    await expect(drain(storage.open(file, file.size - 1, file.size))).rejects.toMatchObject({ kind: 'transient' });
  });

  test('an object replaced between two ranges fails by name', async () => {
    const { aws, file, storage } = await opened();
    aws.intercept(() => (aws.requests.length === 1 ? 'break' : aws.put(URI, randomBytes(MEBIBYTE))));
    await expect(drain(storage.open(file, 0, file.size))).rejects.toMatchObject(
      failure('changed', /a\.bin was replaced/),
    );
    aws.intercept(() => void aws.s3.objects.delete(URI));
    await expect(drain(storage.open(file, 0, file.size))).rejects.toMatchObject(
      failure('changed', /a\.bin was removed/),
    );
  });

  test('a store that ignores the range or the pin is caught', async () => {
    const { aws, file, storage } = await opened();
    aws.intercept(
      inTurn('GetObject', { headers: { etag: file.version }, body: BYTES }, { headers: { etag: '"other"' } }),
    );
    await expect(drain(storage.open(file, 5, 9))).rejects.toMatchObject(failure('setup', /from byte 0 when asked/));
    await expect(drain(storage.open(file, 0, 9))).rejects.toMatchObject({ kind: 'changed' });
  });

  test('a signal ends a stalled read with its reason', async () => {
    const { aws, file } = await opened();
    const stop = new AbortController();
    aws.intercept(() => 'stall');
    const stream = createStorage(stop.signal).open(file, 0, file.size);
    await stream.read(Buffer.alloc(1));
    stop.abort(new FanfoldError('timeout', 'too late'));
    await expect(drain(stream)).rejects.toMatchObject({ kind: 'timeout' });
  });

  test('one connection starts unasked, and waits once a block is unread', async () => {
    let fetched = 0;
    const fetch = async (_range, sink) => {
      for (fetched = 1; ; fetched++) await sink(BYTES);
    };
    const stream = new ReadAheadStream(1000 * MEBIBYTE, { start: 0, end: Infinity }, fetch, { connections: 1 });
    await new Promise(setImmediate);
    expect(fetched).toBe(9);
    await stream.read(Buffer.alloc(3 * MEBIBYTE));
    await new Promise(setImmediate);
    expect(fetched).toBe(12);
    stream.close();
  });

  test('a large object is read over several connections, which may answer in any order', async () => {
    const aws = await standIn();
    const large = Buffer.concat(Array.from({ length: 30 }, (_, i) => BYTES.subarray(i)));
    aws.put(URI, large);
    const [file] = await resolve(URI);
    // The second block comes only once the last has been asked for.
    let release: () => void;
    const lastAsked = new Promise<void>((resolve) => (release = resolve));
    aws.intercept(async ({ headers }) => {
      if (headers.range!.endsWith(`-${large.length - 1}`)) release();
      if (headers.range!.startsWith(`bytes=${8 * MEBIBYTE}-`)) await lastAsked;
    });
    const storage = createStorage();
    expect((await drain(storage.open(file, 0, file.size), MEBIBYTE)).equals(large)).toBe(true);
    expect(storage.requests.gets).toBe(4);
  });

  test('many reads on one signal raise no listener warning', async () => {
    const { file } = await opened();
    const { signal } = new AbortController();
    const streams = Array.from({ length: 30 }, () => createStorage(signal).open(file, 0, 10));
    await Promise.all(streams.map((stream) => stream.read(Buffer.alloc(10))));
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    for (const stream of streams) stream.close();
  });

  test('ranges are joined where that wastes little, and nothing else is fetched', async () => {
    const { aws, file, storage } = await opened();
    const ranges = [
      { start: 900_000, end: 900_100 },
      { start: 0, end: 5000 },
      { start: 5100, end: 9000 },
      { start: 8000, end: 8500 },
      { start: 7, end: 7 },
    ];
    const parts = await readRanges(storage, file, ranges);
    expect(parts.map((part) => Buffer.from(part))).toEqual(ranges.map(({ start, end }) => BYTES.subarray(start, end)));
    expect(aws.requests.map(({ headers }) => headers.range).sort()).toEqual(['bytes=0-8999', 'bytes=900000-900099']);
    await expect(readRanges(storage, file, [{ start: 0, end: 2 ** 40 }])).rejects.toMatchObject(
      failure('input', /a\.bin has 1048576 bytes/),
    );
  });
});

describe.each(['local', 's3'])('%s storage', (place) => {
  const prepared = async () => ({
    aws: await standIn(),
    storage: createStorage(),
    root: place === 's3' ? 's3://data/work' : join(folderWith(), 'work'),
  });

  test('puts, gets, lists and removes', async () => {
    const { storage, root } = await prepared();
    expect(await storage.list(root)).toEqual([]);
    await storage.put(`${root}/deep/a`, [Buffer.from('abc'), new Uint8Array(), Buffer.from('def')]);
    await storage.put(`${root}/_SUCCESS`, []);
    await storage.put(`${root}-old/b`, []);
    expect(String(await storage.get(`${root}/deep/a`))).toBe('abcdef');
    expect(String(await storage.get(`${root}/deep/a`, { start: 2, end: 99 }))).toBe('cdef');
    expect(await storage.stat(`${root}/deep`)).toBeUndefined();
    const files = await storage.list(root);
    expect(files).toEqual([await storage.stat(`${root}/_SUCCESS`), await storage.stat(`${root}/deep/a`)]);
    await storage.remove([...files.map(({ uri }) => uri), `${root}/never`]);
    expect(await storage.list(root)).toEqual([]);
    await expect(storage.get(`${root}/deep/a`)).rejects.toMatchObject({ kind: 'input' });
  });

  test('a large file appears whole or not at all', async () => {
    const { aws, storage, root } = await prepared();
    aws.intercept(inTurn('UploadPart', 'slow-down'));
    const chunks = Array.from({ length: 20 }, (_, i) => BYTES.subarray(i));
    async function* source(error?: Error) {
      yield* chunks;
      if (error) throw error;
    }
    await expect(storage.write(`${root}/big`, source(new Error('no more')))).rejects.toThrow(/^no more$/);
    expect(await storage.list(root)).toEqual([]);
    expect(aws.s3.uploads.size).toBe(0);
    await storage.write(`${root}/big`, source());
    expect(Buffer.concat(chunks).equals(await storage.get(`${root}/big`))).toBe(true);
  });
});
