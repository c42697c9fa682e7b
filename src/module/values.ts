import { FanfoldError } from '../errors.js';
import type { Accumulator, AnyAccumulator } from './accumulators/accumulator.js';

/** Stands for an action's result in a job's definition. Return it, and `run` gives the result in its place. */
export class Action<Value> {
  /** Never set: it carries the type, and keeps other objects from passing for an action. */
  declare protected readonly result: Value;

  /** @internal */
  constructor(label: string) {
    const refuse = (): never => {
      throw new FanfoldError('user-code', `${label} has no result inside a job: its tasks run after the definition`, {
        hint: 'Return it, alone or in a plain object, array or Map, and read it from the result of run().',
      });
    };
    // In Spark an action returns its result at once. Code that expects so here must not get `undefined` or `NaN`.
    const get = (target: this, key: PropertyKey): unknown =>
      HARMLESS_KEYS.has(key) ? Reflect.get(target, key) : refuse();
    return new Proxy(this, { get, set: refuse, has: refuse, ownKeys: refuse });
  }
}

/** What `await` and `console.log` read of any object. */
const HARMLESS_KEYS = new Set<PropertyKey>([
  'then',
  'constructor',
  Symbol.toStringTag,
  Symbol.for('nodejs.util.inspect.custom'),
]);

/** What a definition returned, with each accumulator and action replaced by its value. */
export type Values<Returned> =
  Returned extends Action<infer Value>
    ? Value
    : Returned extends Accumulator<never, infer Value>
      ? Value
      : Returned extends ReadonlyMap<infer Key, infer Part>
        ? Map<Key, Values<Part>>
        : Returned extends readonly unknown[] | Record<string, unknown>
          ? { [Key in keyof Returned]: Values<Returned[Key]> }
          : // An interface, as against a function or an instance of a class with methods, which stay as they are.
            Returned extends object
            ? [Extract<Returned | Returned[keyof Returned], (...parameters: never[]) => unknown>] extends [never]
              ? { [Key in keyof Returned]: Values<Returned[Key]> }
              : Returned
            : Returned;

/** The accumulators among a definition's returned properties. */
export type Accumulators<Returned> = {
  [Key in keyof Returned as Returned[Key] extends AnyAccumulator ? Key : never]: Returned[Key];
};

/** A row of an aggregate, by column name. A whole number that a double cannot hold is a bigint. */
export type Row = { count: number } & Record<string, string | number | bigint | null>;

export interface SavedText {
  /** The files written, in input order, without the success marker. */
  files: string[];
  lines: number;
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Rebuilds the arrays, maps and plain objects of what a definition returned, with every other part replaced. */
export function replaceParts(returned: unknown, replace: (part: unknown) => unknown): unknown {
  if (Array.isArray(returned)) return returned.map((part) => replaceParts(part, replace));
  if (returned instanceof Map)
    return new Map(Array.from(returned, ([key, part]) => [key, replaceParts(part, replace)]));
  if (!isPlainObject(returned)) return replace(returned);
  return Object.fromEntries(Object.entries(returned).map(([key, part]) => [key, replaceParts(part, replace)]));
}
