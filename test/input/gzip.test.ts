// The kernel's inflater against Node's deflater, at every kind of block and any size of read.
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { GzipStream } from '../../src/input/gzip.js';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { type Random, seeded } from '../support/random.js';
import { longTest, scaled } from '../support/scale.js';

function gunzip(compressed: Buffer, random: Random): Buffer {
  const most = random.pick([7, 3000, 2 ** 20]);
  let at = 0;
  const read = (into: Uint8Array) => {
    const count = compressed.copy(into, 0, at, Math.min(compressed.length, at + 1 + random.below(most)));
    at += count;
    return count;
  };
  const stream = new GzipStream({ read, close() {} }, 'a.gz');
  const pieces = [];
  try {
    for (;;) {
      const piece = Buffer.allocUnsafe(1 + random.below(100_000));
      const count = stream.read(piece) as number;
      if (count === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, count));
    }
  } finally {
    stream.close();
  }
}

/** Skewed bytes give long codes, and the copies give matches of every length and distance. */
function content(random: Random, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  const skew = random.pick([1, 4, 30]);
  for (let at = 0; at < length;) {
    const distance = 1 + random.below(random.pick([3, 20, 40_000]));
    const copies = distance <= at && random.chance(0.2);
    for (let left = copies ? random.below(random.pick([10, 600])) : 1; left > 0 && at < length; left--, at++) {
      bytes[at] = copies ? bytes[at - distance] : Math.floor((random.below(1e6) / 1e6) ** skew * 256);
    }
  }
  return bytes;
}

function member(random: Random, bytes: Buffer): Buffer {
  const strategy = random.pick([
    constants.Z_DEFAULT_STRATEGY,
    constants.Z_FIXED,
    constants.Z_HUFFMAN_ONLY,
    constants.Z_RLE,
  ]);
  return gzipSync(bytes, { level: random.pick([0, 1, 6, 9]), memLevel: random.pick([1, 8]), strategy });
}

test('members of any kind are read whole', () => {
  for (let seed = 0; seed < scaled(40, 400); seed++) {
    const random = seeded(seed);
    const parts = Array.from({ length: 1 + random.below(3) }, () =>
      content(random, random.pick([0, 1, 500, 20_000, 400_000])),
    );
    const compressed = Buffer.concat(parts.map((part) => member(random, part)));
    expect(gunzip(compressed, random).equals(Buffer.concat(parts)), `seed ${seed}`).toBe(true);
  }
});

test('a header may have extra data, a name, a comment and a checksum', () => {
  const plain = gzipSync('text');
  const header = Buffer.from([
    ...plain.subarray(0, 3),
    2 | 4 | 8 | 16,
    ...plain.subarray(4, 10),
    2,
    0,
    0,
    0,
    97,
    0,
    98,
    0,
    1,
    2,
  ]);
  expect(String(gunzip(Buffer.concat([header, plain.subarray(10)]), seeded(1)))).toBe('text');
});

test('damage is refused by name, unless it changes nothing', () => {
  for (let seed = 0; seed < scaled(500, 10_000); seed++) {
    const random = seeded(seed);
    const text = content(random, 2000);
    const damaged = member(random, text);
    damaged[2 + random.below(random.pick([40, damaged.length - 2]))] ^= 1 << random.below(8);
    let result;
    try {
      result = gunzip(damaged, random);
    } catch (error) {
      expect(error.message, `seed ${seed}`).toMatch(/^a\.gz: the gzip data is (damaged|cut short)/);
      expect(() => gunzipSync(damaged), `seed ${seed}`).toThrow();
      continue;
    }
    expect(result.equals(text), `seed ${seed}`).toBe(true);
  }
});

longTest('a large file, which a thread of its own decompresses, is read or refused alike', async () => {
  const compressed = gzipSync(`k,v\n${'a,1\nb,2\n'.repeat(2_500_000)}`, { level: 0 });
  const cwd = folderWith({ 'a.csv.gz': compressed, 'cut.csv.gz': compressed.subarray(0, -100) });
  const whole = await fanfold('run a.csv.gz --sum v --output jsonl'.split(' '), { cwd });
  expect(JSON.parse(whole.stdout)).toEqual({ count: 5_000_000, 'sum(v)': 7_500_000 });
  const cut = await fanfold('run cut.csv.gz --sum v'.split(' '), { cwd });
  expect([cut.code, cut.stderr]).toEqual([1, expect.stringContaining('cut.csv.gz: the gzip data is cut short')]);
});
