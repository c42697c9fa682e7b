import { FanfoldError } from '../../errors.js';

/** Why a registered accumulator has no value to read. */
export function unreadable(label: string): FanfoldError {
  const why = "a task sees only its own partition's adds, and the definition runs before any task";
  return new FanfoldError('user-code', `${label} cannot be read inside a job: ${why}`, {
    hint: "Only add to it there. Return it from the job's definition, and read it from the result of run().",
  });
}

/** PySpark's `+=` would turn a variable into text here, and leave its accumulator at zero without a word. */
export function refuseOperators(accumulator: object, label: string): void {
  const value = (): never => {
    throw new FanfoldError('user-code', `${label} cannot be used as a number or as text`, {
      hint: 'Call add(x) in place of +=. Read its value from the result of run().',
    });
  };
  Object.defineProperty(accumulator, Symbol.toPrimitive, { value, configurable: true });
}

export function differentKinds(label: string, kind: string, otherKind: string): FanfoldError {
  return new FanfoldError('user-code', `${label} cannot merge different kinds: it is ${kind}, the other ${otherKind}`);
}

export function classNameOf(value: unknown): string {
  return (value as object | undefined)?.constructor?.name ?? String(value);
}

/** V8's limit for a Map or a Set. */
export const MAX_MAP_KEYS = 2 ** 24;

export function tooManyKeys(count?: number): FanfoldError {
  const found = count === undefined ? 'there are too many keys' : `there are ${count} keys`;
  return new FanfoldError('limit', `${found}: a JavaScript Map or Set holds at most ${MAX_MAP_KEYS}`, {
    hint: 'Use aggregate({ by, top }), which keeps its groups outside JavaScript, or approxDistinct() to count them.',
  });
}
