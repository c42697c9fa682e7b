import { crc32 as zlibCrc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { crc32, joinedCrc32 } from '../../src/checksum.js';
import { seeded } from '../support/random.js';

test("the checksum is zlib's, before and after zlib takes over", () => {
  const random = seeded(1);
  expect(crc32(new Uint8Array(), 7)).toBe(7);
  for (let length = 1; length < 400; length++) {
    const bytes = Uint8Array.from({ length }, () => random.below(256));
    const earlier = random.pick([0, random.below(2 ** 32)]);
    expect(crc32(bytes, earlier)).toBe(zlibCrc32(bytes, earlier));
  }
});

test.each([0, 1, 255, 70_001])(
  'the checksums of two texts give that of both, where the second has %i bytes',
  (length) => {
    const [first, second] = [Buffer.from('the first text'), Buffer.alloc(length, 'the second')];
    expect(joinedCrc32(crc32(first), crc32(second), length)).toBe(zlibCrc32(Buffer.concat([first, second])));
  },
);
