// Parquet files with bytes overwritten. Each is read or is refused by name: it never traps, hangs or takes much memory.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInKernel } from '../support/kernel-run.js';
import { mutated } from './mutations.js';
import type { Target } from './targets.js';

const FIXTURES = join(import.meta.dirname, '../parquet/fixtures');
const COLUMNS =
  'flag i8 i32 i64 u32 u64 d9 d38 d76 f16 f32 f64 text bytes fixed id day ms us ns clock point point.x grid items tags scores';
/** Ends of ranges, as bytes and as variable-length integers. */
const PIECES = [
  '\0',
  '\x01',
  '\x7f',
  '\x80',
  '\xff',
  '\xff\xff\xff\xff\x07',
  '\xff\xff\xff\x7f',
  '\xfe\xff\xff\xff\x0f',
];
/** Room for the largest page that a header may declare. Memory that is never written costs nothing. */
const MEMORY_LIMIT = 2 ** 31;

export const parquet: Target = (random) => {
  const name = random.pick(readdirSync(FIXTURES).filter((each) => each.endsWith('.parquet')));
  let bytes = readFileSync(join(FIXTURES, name));
  const footerStart = bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8);
  const edits = Array.from({ length: random.pick([1, 1, 3, 10]) }, () => {
    const piece = random.chance(0.5) ? Buffer.of(random.below(256)) : Buffer.from(random.pick(PIECES), 'latin1');
    const at = random.below(random.chance(0.8) ? footerStart : bytes.length);
    piece.copy(bytes, at);
    return { at, piece: piece.toString('hex') };
  });
  if (random.chance(0.05)) bytes = mutated(bytes, random, PIECES);
  const where = random.chance(0.5) ? `n >= ${random.below(90)}` : undefined;
  const check = async () => {
    try {
      await runInKernel({ [name]: bytes }, { by: COLUMNS.split(' '), where }, { memoryLimit: MEMORY_LIMIT });
    } catch (error) {
      if (error.kind !== 'input' || !error.message.includes(name)) throw error;
    }
  };
  return { input: { name, edits, where }, check };
};
