import { randomBytes } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { rateLimiter } from '../../src/storage/concurrency.js';
import { resolveInputs } from '../../src/storage/inputs.js';
import { upload } from '../../src/storage/s3/upload.js';
import { createStorage } from '../../src/storage/storage.js';
import { BY_PRODUCT, cutInto, ON_LAMBDA, resultOf, sales } from '../lambda/jobs.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { longTest } from '../support/scale.js';
import { inTurn, standIn } from '../support/stand-in/for-test.js';
import { drain } from './cases.js';
import { proxyServer, tlsFront, webServer } from './servers.js';

const { text, rows } = sales(10_000);
const BODY = Buffer.from(text);

afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const resolve = (input: string) => resolveInputs([input], { spoolFolder: () => folderWith() });
const read = async (input: string) => {
  const [file] = await resolve(input);
  return { file, text: String(await drain(createStorage().open(file, 0, file.size))) };
};

function byRanges(headers: Record<string, string>, body = BODY): RequestListener {
  return (request, response) => {
    const [, first, last] = /(\d+)-(\d+)/.exec(request.headers.range ?? '') ?? [];
    if (!first) return response.end(body);
    if (Number(first) >= body.length) return response.writeHead(416).end();
    response.writeHead(206, { ...headers, 'content-range': `bytes ${first}-${last}/${body.length}` });
    response.end(body.subarray(Number(first), Number(last) + 1));
  };
}

describe('a URL', () => {
  test('is read by ranges, through a redirect, and its secrets stay out of its name and off other origins', async () => {
    const authorizations: unknown[] = [];
    const target = await webServer((request, response) => {
      authorizations.push(request.headers.authorization);
      byRanges({ etag: '"1"' })(request, response);
    });
    const origin = await webServer(({ headers }, response) =>
      response.writeHead(headers.authorization === 'Basic bWU6cHc=' ? 302 : 401, { location: `${target}/b` }).end(),
    );
    const uri = `${origin.replace('//', '//me:pw@')}/a.csv?token=secret`;
    expect(await read(uri)).toMatchObject({ file: { uri, name: `${origin}/a.csv`, size: BODY.length }, text });
    expect(authorizations).toEqual([undefined, undefined]);
  });

  test.each<[string, RequestListener, string]>([
    ['has no ranges', (_, response) => response.end(BODY), text],
    ['names no version', byRanges({}), text],
    ['has an empty file', byRanges({ etag: '"1"' }, Buffer.alloc(0)), ''],
  ])('is downloaded once where the server %s', async (_, handle, expected) => {
    const found = await read(`${await webServer(handle)}/a.csv`);
    expect([found.file.uri.includes('spool-'), found.text]).toEqual([true, expected]);
  });

  test('fails by name if it changes, is missing, is cut short or redirects for ever', async () => {
    const headers = { 'last-modified': 'Mon, 02 Mar 2026 00:00:00 GMT' };
    const [file] = await resolve(`${await webServer(byRanges(headers))}/a.csv`);
    headers['last-modified'] = 'Tue, 03 Mar 2026 00:00:00 GMT';
    await expect(drain(createStorage().open(file, 0, 9))).rejects.toThrow(/a\.csv was replaced/);
    const origin = await webServer(({ url }, response) => {
      if (url !== '/short') return response.writeHead(url === '/loop' ? 307 : 404, { location: '/loop' }).end();
      response.writeHead(200, { 'content-length': 100 }).write('some', () => response.destroy());
    });
    await expect(resolve(`${origin}/gone?token=secret`)).rejects.toThrow(/\/gone: the server answered 404/);
    await expect(resolve(`${origin}/short`)).rejects.toThrow(/\/short: the connection failed/);
    await expect(resolve(`${origin}/loop`)).rejects.toThrow(/redirects more than 10 times/);
  });

  longTest('is split among Lambda’s workers', async () => {
    const aws = await standIn();
    const url = `${await webServer(byRanges({ etag: '"1"' }))}/a.csv`;
    expect((await resultOf(['run', url, ...BY_PRODUCT, ...ON_LAMBDA, ...cutInto(3, text)])).rows).toEqual(rows);
    expect(aws.requests.map(({ operation }) => operation)).toEqual(['DescribeStacks', 'Invoke', 'Invoke', 'Invoke']);
  });
});

describe('a proxy', () => {
  test('carries reads and writes, unless NO_PROXY names the host', async () => {
    await standIn();
    const { url, seen } = await proxyServer();
    vi.stubEnv('HTTP_PROXY', url);
    await createStorage().put('s3://data/a b', [BODY]);
    expect((await read('s3://data/a b')).text).toBe(text);
    expect(seen.map((line) => line.split(' ')[0])).toEqual(['PUT', 'HEAD', 'GET']);
    vi.stubEnv('NO_PROXY', 'example.com,127.0.0.1');
    await read('s3://data/a b');
    expect(seen).toHaveLength(3);
  });

  test('tunnels TLS to S3, Lambda and URLs', async () => {
    const aws = await standIn();
    aws.put('s3://data/a.csv', text);
    const [s3, web] = [
      await tlsFront(aws.env.AWS_ENDPOINT_URL),
      await tlsFront(await webServer((_, r) => r.end(BODY))),
    ];
    const { url, seen } = await proxyServer();
    const env = { ...s3.env, AWS_ENDPOINT_URL: s3.url, https_proxy: url };
    expect((await resultOf(['run', 's3://data/', ...BY_PRODUCT, ...ON_LAMBDA], { env })).rows).toEqual(rows);
    expect((await resultOf(['run', `${web.url}/a`, ...BY_PRODUCT], { env: { ...env, ...web.env } })).rows).toEqual(
      rows,
    );
    expect(new Set(seen)).toEqual(new Set([s3, web].map(({ url }) => `CONNECT ${new URL(url).host}`)));
  });
});

describe('an upload', () => {
  test('reports each byte once, though a part is sent again', async () => {
    const aws = await standIn();
    aws.intercept(inTurn('UploadPart', 'server-error'));
    const bytes = randomBytes(9 * 2 ** 20);
    const steps: number[] = [];
    await upload({ requests: { gets: 0, puts: 0 } }, 's3://data/a', [bytes], { onProgress: (n) => steps.push(n) });
    expect(aws.get('s3://data/a')!.equals(bytes)).toBe(true);
    expect(steps.length).toBeGreaterThan(100);
    expect(steps.reduce((sum, step) => sum + step)).toBe(bytes.length);
  });

  longTest('over TLS and a slow link is not taken for a stall, and warns of nothing', async () => {
    const aws = await standIn({ stallSeconds: 1 });
    const { url, env } = await tlsFront(aws.env.AWS_ENDPOINT_URL, 3e6);
    const small = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`${index}.log`, 'a line\n']));
    const cwd = folderWith({ ...small, 'large.log': `${'x'.repeat(99)}\n`.repeat(180_000) });
    const { stdout, stderr } = await fanfold(['run', '.', ...ON_LAMBDA, '--output', 'jsonl'], {
      cwd,
      env: { ...env, AWS_ENDPOINT_URL: url },
    });
    expect([stdout, stderr]).toEqual(['{"count":180040}\n', expect.stringMatching(/^Lambda: [^\n]*\n$/)]);
    // A part that had been given up would be counted among the requests, though it never arrived.
    const arrived = aws.requests.filter(({ uri }) => uri.startsWith('s3://')).length;
    expect(stderr).toContain(` ${arrived} S3 requests`);
  });
});

test('requests are spaced to a rate', async () => {
  vi.useFakeTimers();
  const waitForTurn = rateLimiter(25);
  let sent = 0;
  for (let request = 0; request < 100; request++) void waitForTurn().then(() => sent++);
  await vi.advanceTimersByTimeAsync(1990);
  expect(sent).toBe(50);
});
