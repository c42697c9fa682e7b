import { type Random, seeded } from '../support/random.js';
import { deltas } from './deltas.js';
import { expressions } from './expressions.js';
import { parquet } from './parquet.js';
import { scanners, values } from './scanners.js';
import { sql } from './sql.js';

/** Makes one case: what to show if it fails, and the check, which throws. */
export type Target = (random: Random) => { input: unknown; check: () => Promise<unknown> };

export const TARGETS: Record<string, Target> = { scanners, values, expressions, deltas, parquet, sql };

export async function runCase(target: string, seed: number): Promise<void> {
  const { input, check } = TARGETS[target]!(seeded(seed));
  try {
    await check();
  } catch (cause) {
    throw new Error(`npm run fuzz -- --target ${target} --seed ${seed} --cases 1\n${JSON.stringify(input)}`, { cause });
  }
}
