import { FanfoldError } from '../../errors.js';
import type { AnyAccumulator } from './accumulator.js';
import { BuiltinAccumulator } from './builtin.js';
import type { Codec } from './codec.js';
import { checkMembers, customKind, fieldsOf } from './custom.js';
import { guardValue } from './guard.js';
import type { AccumulatorKind } from './kind.js';
import { refuseOperators } from './misuse.js';

/** An accumulator as a job holds it, whether built in or the user's own. */
export interface Slot {
  kind: AccumulatorKind;
  state(): unknown;
  reset(): void;
  /** A readable accumulator of the same class with the given state. */
  holding(state: unknown): AnyAccumulator;
}

/** From here on the accumulator's value cannot be read, and messages call it by the label. */
export function registerAccumulator(accumulator: AnyAccumulator, label: string): Slot {
  const reset = (): void => accumulator.reset();
  if (accumulator instanceof BuiltinAccumulator) {
    accumulator.label = label;
    // For foreach(sum.add), as PySpark and Scala allow. Not enumerable, so that a copy does not get it.
    Object.defineProperty(accumulator, 'add', { value: accumulator.add.bind(accumulator), configurable: true });
    refuseOperators(accumulator, label);
    const holding = (state: unknown): AnyAccumulator => accumulator.holding(state);
    return { kind: accumulator.kind, state: () => accumulator.state as unknown, reset, holding };
  }
  checkMembers(accumulator);
  guardValue(accumulator, label);
  refuseOperators(accumulator, label);
  const holding = (state: unknown): AnyAccumulator => state as AnyAccumulator;
  return { kind: customKind(accumulator), state: () => accumulator, reset, holding };
}

/** Lets instances of the classes in an accumulator's starting state travel without being registered. */
export function learnClasses(accumulator: AnyAccumulator, codec: Codec): void {
  if (accumulator instanceof BuiltinAccumulator) {
    if (accumulator.kind.ordered) codec.learnFrom(accumulator.state);
    return;
  }
  const fields = fieldsOf(accumulator);
  const [nested] = fields.find(([, value]) => value instanceof BuiltinAccumulator) ?? [];
  if (nested === undefined) return codec.learnFrom(fields);
  throw new FanfoldError('user-code', `its property "${nested}" is a built-in accumulator, which cannot be nested`, {
    hint: 'Declare that one on ctx, or keep its state as plain data.',
  });
}
