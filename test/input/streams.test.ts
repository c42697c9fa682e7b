import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openInput } from '../../src/input/open.js';
import type { ReadOptions } from '../../src/input/options.js';
import { memoryStorage } from '../support/memory-storage.js';
import { seeded } from '../support/random.js';
import { REAL_ZSTD, storedZstd } from './samples.js';

const random = seeded(1);
const LARGE = `k,v\n${Array.from({ length: 60_000 }, () => `é${random.below(1e9)},${random.below(1e6)}\n`).join('')}`;

async function readText(
  content: string | Uint8Array,
  { start = 0, readSize = Infinity, options = {} as ReadOptions } = {},
) {
  const { storage, files, opened: requests } = memoryStorage({ 'a.bin': content }, readSize);
  try {
    const opened = await openInput(files[0]!, options, storage, start === 0 ? files[0]!.size : undefined);
    const stream = opened.text(start, files[0]!.size);
    const parts = [];
    try {
      for (let part, count; (count = await stream.read((part = Buffer.alloc(50_000)))) > 0;)
        parts.push(part.subarray(0, count));
    } finally {
      opened.close();
    }
    return { text: Buffer.concat(parts).toString(), requests };
  } finally {
    expect(requests.filter((request) => !request.closed)).toEqual([]);
  }
}

const flipped = (bytes: Buffer, index: number) => Buffer.from(bytes.map((byte, at) => (at === index ? ~byte : byte)));

describe.each([
  ['plain', Buffer.from(LARGE)],
  ['gzip', gzipSync(LARGE)],
  ['gzip members', Buffer.concat([LARGE.slice(0, 9), '', LARGE.slice(9)].map((part) => gzipSync(part)))],
  ['gzip padded with zeros', Buffer.concat([gzipSync(LARGE), Buffer.alloc(900_000)])],
  ['gzip twice over', gzipSync(gzipSync(LARGE))],
  ['zstd frames', Buffer.concat([storedZstd(LARGE.slice(0, 9)), storedZstd(LARGE.slice(9), 100_000)])],
  ['zstd after a skippable frame', Buffer.concat([Buffer.from('502a4d1801000000ff', 'hex'), storedZstd(LARGE)])],
  ['UTF-16 in gzip', gzipSync(Buffer.from(`\ufeff${LARGE}`, 'utf16le'))],
])('%s', (_, content) => {
  test('is read whole with one request', async () => {
    const { text, requests } = await readText(content, { readSize: 7001 });
    expect(text === LARGE).toBe(true);
    expect(requests).toHaveLength(1);
  });

  test.each([4, 500_000])('is read from byte %i of its text', async (start) => {
    const { text } = await readText(content, { start });
    expect(text === Buffer.from(LARGE).toString('utf8', start)).toBe(true);
  });
});

test('a late slice fetches only the head and itself', async () => {
  const { requests } = await readText(LARGE, { start: 500_000 });
  expect(requests.map(({ start, expectedEnd }) => [start, expectedEnd])).toEqual([
    [0, 65_536],
    [500_000, Buffer.byteLength(LARGE)],
  ]);
});

test('zstd that expands many times over is read whole', async () => {
  expect((await readText(REAL_ZSTD)).text === `k,v\n${'tea,1.5\n'.repeat(100_000)}`).toBe(true);
});

describe('damage is an error that names the file', () => {
  const small = gzipSync('k,v\na,1\n');
  const large = gzipSync(LARGE);

  test.each([
    ['gzip', small],
    ['zstd', REAL_ZSTD],
  ])('%s cut at any byte', async (kind, bytes) => {
    for (let length = 4; length < bytes.length; length++) {
      await expect(readText(bytes.subarray(0, length))).rejects.toThrow(`a.bin: the ${kind} data is cut short`);
    }
  });

  test.each([
    ['gzip cut deep down', large.subarray(0, -5000), 'gzip data is cut short'],
    ['a second member cut short', Buffer.concat([large, small.subarray(0, 12)]), 'gzip data is cut short'],
    ['a wrong CRC', flipped(large, large.length - 6), 'gzip data is damaged'],
    ['text after the last member', Buffer.concat([small, Buffer.from('b,2\n')]), 'gzip data is damaged'],
    ['a member after zeros', Buffer.concat([small, Buffer.alloc(9), small]), 'gzip data has more data'],
    ['a member far after zeros', Buffer.concat([large, Buffer.alloc(900_000), small]), 'gzip data has more data'],
    ['a wrong zstd checksum', flipped(REAL_ZSTD, REAL_ZSTD.length - 1), 'zstd data is damaged'],
  ])('%s', async (_, bytes, message) => {
    await expect(readText(bytes)).rejects.toMatchObject({
      kind: 'input',
      message: expect.stringContaining(`a.bin: the ${message}`),
    });
  });

  test('bytes that the encoding does not have', async () => {
    await expect(readText(Buffer.from('\ufeffk\n\ud800\n', 'utf16le'))).rejects.toThrow('a.bin is not valid utf-16le');
    await expect(readText('k\n', { options: { encoding: 'klingon' } })).rejects.toMatchObject({ kind: 'usage' });
  });
});

describe('binary files are refused by name', () => {
  const binary = (text: string) => Buffer.concat([Buffer.from(text, 'latin1'), Buffer.alloc(40)]);

  test.each([
    ['a Parquet file', gzipSync(binary('PAR1'))],
    ['an ORC file', binary('ORC')],
    ['an Avro file', binary('Obj\x01')],
    ['an Excel workbook (xlsx)', binary('PK\x03\x04[Content_Types].xml xl/workbook.xml')],
    ['an Excel workbook (xls)', binary('\xd0\xcf\x11\xe0')],
    ['a zip archive', binary('PK\x03\x04a.csv')],
    ['a tar archive', gzipSync(binary(`${'a.csv'.padEnd(257, '\0')}ustar`))],
    ['compressed with bzip2', binary('BZh91AY&SY')],
    ['a binary file', Uint8Array.from({ length: 5000 }, () => random.below(256))],
  ])('%s', async (kind, bytes) => {
    await expect(readText(bytes)).rejects.toThrow(`a.bin is ${kind}`);
  });

  test('but not text that begins like one', async () => {
    expect((await readText('PAR1,ORC\n1,2\n')).text).toBe('PAR1,ORC\n1,2\n');
  });
});
