// Makes a user's accumulator throw when a job reads its `value`, while its own methods still can.
import type { AnyAccumulator } from './accumulator.js';
import { unreadable } from './misuse.js';

interface Guard {
  label: string;
  /** How many of the accumulator's own methods are running. */
  depth: number;
}

type Method = (...parameters: unknown[]) => unknown;

const guards = new WeakMap<object, Guard>();

/** Works on the instance itself rather than a wrapper, because the job's closures already hold the instance. */
export function guardValue(accumulator: AnyAccumulator, label: string): void {
  const existing = guards.get(accumulator);
  if (existing) return void (existing.label = label);
  const guard: Guard = { label, depth: 0 };
  guards.set(accumulator, guard);
  for (const [name, member] of membersOf(accumulator)) {
    if (name === 'value') Object.defineProperty(accumulator, name, guardedValue(accumulator, member, guard));
    else if (typeof member.value === 'function' && name !== 'constructor') {
      const value = trusted(member.value as Method, accumulator, guard);
      Object.defineProperty(accumulator, name, { ...member, value });
    }
  }
}

/** Runs something of Fanfold's own that has to read the value. */
export function unguarded<T>(accumulator: AnyAccumulator, read: () => T): T {
  const guard = guards.get(accumulator);
  return guard ? (trusted(read, accumulator, guard)() as T) : read();
}

/** Also binds it, for `foreach(counts.add)`. */
function trusted(method: Method, accumulator: AnyAccumulator, guard: Guard): Method {
  return function (this: unknown, ...parameters) {
    guard.depth++;
    try {
      return method.apply(this ?? accumulator, parameters);
    } finally {
      guard.depth--;
    }
  };
}

function guardedValue(accumulator: AnyAccumulator, member: PropertyDescriptor, guard: Guard): PropertyDescriptor {
  let stored: unknown = member.value;
  return {
    enumerable: member.enumerable,
    configurable: true,
    get() {
      if (guard.depth === 0) throw unreadable(guard.label);
      return member.get ? (member.get.call(accumulator) as unknown) : stored;
    },
    set: member.get ? member.set : (value: unknown) => void (stored = value),
  };
}

/** The instance's members and its classes', the nearest of each name. */
function membersOf(accumulator: object): Map<string, PropertyDescriptor> {
  const members = new Map<string, PropertyDescriptor>();
  for (let owner = accumulator; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner) as object) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (!members.has(name)) members.set(name, member);
    }
  }
  return members;
}
