import { isDeepStrictEqual } from 'node:util';
import { FanfoldError } from '../../errors.js';
import type { Accumulator, AnyAccumulator } from './accumulator.js';
import { Codec } from './codec.js';
import { valueOf } from './custom.js';
import { copyState, decodeState, encodeState } from './kind.js';
import { classNameOf } from './misuse.js';
import { ShortFormAccumulator, type ShapedShortForm, type ShortForm } from './short-form.js';
import { shortText } from './short-text.js';
import { registerAccumulator } from './slot.js';

/** Places at which the samples are cut. Every pair of them is tried. */
const MAX_CUTS = 12;

export interface LawOptions {
  /** Also require that the order of merging does not matter. A job merges in input order, so it need not hold. */
  commutative?: boolean;
}

type Subject = Accumulator<unknown, unknown>;

/**
 * Tests that an accumulator gives one answer however its input is partitioned. Throws at the first law that it breaks.
 * Values are compared exactly; the order of a Map's or Set's entries is not compared.
 */
export function checkAccumulatorLaws<Input>(
  subject: (() => Accumulator<Input, unknown>) | ShortForm<Input> | ShapedShortForm<Input>,
  samples: readonly Input[],
  options: LawOptions = {},
): void {
  const unknown = Object.keys(options).find((option) => option !== 'commutative');
  if (unknown !== undefined) throw new FanfoldError('usage', `checkAccumulatorLaws has no option "${unknown}"`);
  if (samples.length < 2) throw new FanfoldError('usage', 'the laws need at least two samples to add');
  const create = (typeof subject === 'function' ? subject : () => new ShortFormAccumulator(subject)) as () => Subject;
  const name = typeof subject === 'function' ? classNameOf(create()) : 'the accumulator';

  const filled = (start: number, end: number): Subject => {
    const accumulator = create();
    accumulator.reset();
    for (const sample of samples.slice(start, end)) accumulator.add(Codec.clone(sample));
    return accumulator;
  };
  const broken = (law: string, detail: string): FanfoldError =>
    new FanfoldError('user-code', `${name} breaks the law that ${law}: ${detail}`);
  const expect = (law: string, actual: unknown, expected: unknown): void => {
    if (!isDeepStrictEqual(actual, expected)) throw broken(law, `${shortText(actual)} is not ${shortText(expected)}`);
  };

  const all = samples.length;
  const whole = valueOf(filled(0, all));
  const nothing = valueOf(filled(0, 0));

  const emptied = filled(0, all);
  emptied.reset();
  expect('reset() makes it zero', [emptied.isZero(), valueOf(emptied)], [true, nothing]);
  if (!isDeepStrictEqual(whole, nothing))
    expect('isZero() is false once it has a value', filled(0, all).isZero(), false);

  const original = filled(0, all);
  const copy = original.copy();
  expect('a copy has the same value', valueOf(copy), whole);
  for (const sample of samples) copy.add(Codec.clone(sample));
  copy.reset();
  expect('a copy shares no state', valueOf(original), whole);
  if (typeof original.copyAndReset === 'function') {
    expect('copyAndReset() gives a zero', valueOf(original.copyAndReset()), nothing);
    expect('copyAndReset() leaves the original as it is', valueOf(original), whole);
  }

  const cuts = cutsOf(all);
  for (const first of cuts) {
    const rest = filled(first, all);
    expect('merging equals adding', valueOf(merged(filled(0, first), rest)), whole);
    expect('merge() leaves the other as it is', valueOf(rest), valueOf(filled(first, all)));
    if (options.commutative) expect('order does not matter', valueOf(merged(rest, filled(0, first))), whole);
    for (const second of cuts.filter((cut) => cut >= first)) {
      const fromLeft = merged(merged(filled(0, first), filled(first, second)), filled(second, all));
      const fromRight = merged(filled(0, first), merged(filled(first, second), filled(second, all)));
      expect('merging is associative', [valueOf(fromLeft), valueOf(fromRight)], [whole, whole]);
    }
  }

  let arrived: AnyAccumulator;
  try {
    arrived = sent(filled(0, all), name);
  } catch (error) {
    throw broken('its state can be sent to the driver', (error as Error).message);
  }
  expect('its state can be sent to the driver', valueOf(merged(filled(0, 0), arrived as Subject)), whole);
}

function merged(accumulator: Subject, other: Subject): Subject {
  accumulator.merge(other);
  return accumulator;
}

/** Evenly spread, from 0 to `length`: the two ends test that zero changes nothing. */
function cutsOf(length: number): number[] {
  const steps = Math.min(length, MAX_CUTS);
  return Array.from({ length: steps + 1 }, (_, step) => Math.round((step * length) / steps));
}

/** By the same way as from a worker, but with every class known. */
function sent(accumulator: AnyAccumulator, label: string): AnyAccumulator {
  const codec = new Codec({ anyClass: true });
  const { kind, state, holding } = registerAccumulator(accumulator, label);
  return holding(decodeState(kind, encodeState(kind, copyState(kind, state()), codec), codec));
}
