// The kernel's HyperLogLog, filled from JavaScript, so that a job and `--approx-distinct` give the same answer for text.
import { REGISTER_BITS } from '../../../wasm/core/abi.js';
import { FanfoldError } from '../../errors.js';
import { estimateDistinct, observeText } from '../../kernel/sketches.js';
import { observeVersion1 } from './approx-distinct-1.js';
import { BuiltinAccumulator } from './builtin.js';
import type { AccumulatorKind } from './kind.js';
import { isMember, MEMBER_TEXT, type Member } from './set.js';

const REGISTERS = 2 ** REGISTER_BITS;
/** No text from a file has a lone surrogate, so 1, 1n and '1' are three values, as in a set. */
const [BIGINT_MARK, OTHER_MARK] = ['\ud800', '\ud801'];

/**
 * Registers by the version of their hash. Two versions never merge, since a value would count twice. A task fills
 * those of its job's version. Elsewhere both are filled, as an initial value may meet either.
 */
interface Sketch {
  1?: Uint8Array;
  2?: Uint8Array;
}

let taskVersion: keyof Sketch | undefined;

/** @internal */
export async function withSketchVersion<T>(version: keyof Sketch, runTask: () => Promise<T>): Promise<T> {
  taskVersion = version;
  try {
    return await runTask();
  } finally {
    taskVersion = undefined;
  }
}

/** Version 1 is the registers alone. Later ones start with their number. @internal */
export function isVersion1Sketch(bytes: Uint8Array): boolean {
  return bytes.length === REGISTERS;
}

const newestOf = (sketch: Sketch): Uint8Array => sketch[2] ?? sketch[1]!;

/** @internal */
export const APPROX_DISTINCT: AccumulatorKind<Sketch, number> = {
  name: 'approx-distinct',
  ordered: false,
  zero: () =>
    Object.fromEntries((taskVersion ? [taskVersion] : [1, 2]).map((version) => [version, new Uint8Array(REGISTERS)])),
  isZero: (sketch) => newestOf(sketch).every((rank) => rank === 0),
  combine(sketch, more) {
    const merge = (version: keyof Sketch): Uint8Array | undefined =>
      more[version] && sketch[version]?.map((rank, index) => Math.max(rank, more[version]![index]!));
    const merged = { 1: merge(1), 2: merge(2) };
    if (merged[1] ?? merged[2]) return merged;
    throw new FanfoldError('setup', 'its registers were made by two versions of Fanfold, with different hashes');
  },
  present: (sketch) => estimateDistinct(newestOf(sketch)),
  encode: (sketch) => (sketch[2] ? Buffer.concat([Uint8Array.of(2), sketch[2]]) : sketch[1]!.slice()),
  decode(bytes) {
    if (isVersion1Sketch(bytes)) return { 1: new Uint8Array(bytes) };
    if (bytes[0] === 2) return { 2: new Uint8Array(bytes.subarray(1)) };
    throw new FanfoldError('setup', `its registers have format version ${bytes[0]}; expected 1 or 2`);
  },
};

/** About how many different values were added, in 16 KB. */
export class ApproxDistinctAccumulator extends BuiltinAccumulator<Member, number> {
  /** @internal */
  declare state: Sketch;

  constructor(initial: Iterable<Member> = []) {
    super(APPROX_DISTINCT);
    for (const item of initial) this.add(item);
  }

  add(item: Member): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    if (!isMember(item)) throw this.refusal(item, MEMBER_TEXT);
    const { 1: older, 2: registers } = this.state;
    if (older) observeVersion1(older, item);
    if (registers)
      observeText(
        registers,
        typeof item === 'string' ? item : `${typeof item === 'bigint' ? BIGINT_MARK : OTHER_MARK}${item}`,
      );
  }
}
