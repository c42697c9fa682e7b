// A user's accumulator class as a kind, whose states are instances of that class.
import { isDeepStrictEqual } from 'node:util';
import { FanfoldError } from '../../errors.js';
import type { AnyAccumulator } from './accumulator.js';
import { Codec, setFields } from './codec.js';
import { unguarded } from './guard.js';
import type { AccumulatorKind } from './kind.js';
import { classNameOf, differentKinds } from './misuse.js';

const METHODS = ['isZero', 'copy', 'reset', 'add', 'merge'] as const;

/** A class need not extend `Accumulator`, so long as it has the members. */
export function checkMembers(accumulator: AnyAccumulator): void {
  const members = Object(accumulator) as AnyAccumulator;
  const missing: string[] = METHODS.filter((name) => typeof members[name] !== 'function');
  if (!('value' in members)) missing.push('value');
  if (missing.length === 0) return;
  throw new FanfoldError('usage', `${classNameOf(accumulator)} is no accumulator: it lacks ${missing.join(', ')}`, {
    hint: 'Pass an instance of a class that extends Accumulator.',
  });
}

/** Functions stay behind: the receiving side's own instance has them. */
export function fieldsOf(accumulator: AnyAccumulator): [string, unknown][] {
  return unguarded(accumulator, () => Object.entries(accumulator).filter(([, value]) => typeof value !== 'function'));
}

/** In Spark's Java API `value` is a method, and some will write it so. */
export function valueOf(accumulator: AnyAccumulator): unknown {
  return unguarded(accumulator, () => {
    const { value } = accumulator;
    return typeof value === 'function' ? (value.call(accumulator) as unknown) : value;
  });
}

/** A value, such as a mean, need not exist for what one partition holds. */
function partialValue(accumulator: AnyAccumulator): unknown {
  try {
    return valueOf(accumulator);
  } catch {
    return undefined;
  }
}

export function customKind(model: AnyAccumulator): AccumulatorKind<AnyAccumulator> {
  const name = classNameOf(model);

  function checkedCopy(original: AnyAccumulator, copy: AnyAccumulator): AnyAccumulator {
    if (copy === original) throw new FanfoldError('user-code', 'its copy is the accumulator itself');
    if (copy?.constructor !== model.constructor) throw differentKinds('it', name, `(its copy) ${classNameOf(copy)}`);
    return copy;
  }

  function zero(): AnyAccumulator {
    const hasOwnWay = typeof model.copyAndReset === 'function';
    const empty = checkedCopy(model, hasOwnWay ? model.copyAndReset() : model.copy());
    if (!hasOwnWay) empty.reset();
    if (!empty.isZero()) throw new FanfoldError('user-code', 'isZero() is false after copyAndReset()');
    return empty;
  }

  const decode = (bytes: Uint8Array, codec: Codec): AnyAccumulator =>
    setFields(zero(), codec.decode(bytes) as [string, unknown][]);

  return {
    name,
    ordered: true,
    zero,
    isZero: (state) => state.isZero(),
    combine(state, more) {
      state.merge(more);
      return state;
    },
    present: valueOf,
    // Not its own copy(), which may give an empty instance: Spark's driver never reads through one.
    copy: (state) => setFields(zero(), Codec.clone(fieldsOf(state))),
    decode,
    encode(state, codec) {
      const bytes = codec.encode(fieldsOf(state));
      // State in a # field or a closure would stay behind, and the job would end with too small an answer.
      const arrived = decode(bytes, codec);
      if (arrived.isZero() === state.isZero() && isDeepStrictEqual(partialValue(arrived), partialValue(state)))
        return bytes;
      throw new FanfoldError('user-code', 'its value changes when its properties are sent to the driver', {
        hint: 'Keep the state in ordinary properties, not in # fields or closures, and let copy() share none of it.',
      });
    },
  };
}
