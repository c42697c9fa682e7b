// Turns JavaScript values into text that any version of Node reads back, which V8's own serialiser does not promise.
import { DevalueError, parse, stringify } from 'devalue';
import { FanfoldError } from '../../errors.js';

/** Items encoded together. It keeps each piece of text far below the longest string that V8 can make. */
const ITEMS_PER_LINE = 4096;
const NEWLINE = 0x0a;

export const TYPED_ARRAYS = [
  ...[Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array],
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
];
const NATIVE_PROTOTYPES = new Set<unknown>(
  [Array, Map, Set, Date, RegExp, URL, URLSearchParams, ArrayBuffer, DataView, Buffer, ...TYPED_ARRAYS].map(
    (type) => type.prototype,
  ),
);

/** How an object names its prototype: an index into the known classes, or one of these. */
const PLAIN = -1;
const BARE = -2;

const privateFields = new WeakMap<object, boolean>();

type Fields = [name: string, value: unknown][];

/** Encodes plain data, Map, Set, BigInt, Date, typed arrays and instances of the classes that it knows. */
export class Codec {
  /** The driver and each worker run the same definition, so a class has the same place here in all of them. */
  readonly #prototypes: object[] = [];
  readonly #anyClass: boolean;

  /** `anyClass` suits only a codec that decodes what it has itself encoded. */
  constructor({ anyClass = false } = {}) {
    this.#anyClass = anyClass;
  }

  /** A deep copy that keeps every object's class. */
  static clone<T>(value: T): T {
    if (typeof value !== 'object' || value === null) return value;
    const codec = new Codec({ anyClass: true });
    return codec.parse(codec.stringify(value)) as T;
  }

  addClass(prototype: object): number {
    const place = this.#prototypes.indexOf(prototype);
    return place >= 0 ? place : this.#prototypes.push(prototype) - 1;
  }

  /** Adds the classes that occur in a value. */
  learnFrom(value: unknown): void {
    const learner = new Codec({ anyClass: true });
    learner.stringify(value);
    for (const prototype of learner.#prototypes) this.addClass(prototype);
  }

  stringify(value: unknown): string {
    try {
      return stringify(value, {
        Buffer: (thing) => Buffer.isBuffer(thing) && [thing.toString('base64')],
        Instance: (thing) => typeof thing === 'object' && thing !== null && this.#reduce(thing),
      });
    } catch (error) {
      if (!(error instanceof DevalueError)) throw error;
      const what = typeof error.value === 'function' ? 'a function' : error.message.replace('Cannot stringify ', '');
      throw new FanfoldError('user-code', `${what} cannot be sent between the driver and its workers`, {
        hint: 'Send plain data: objects, arrays, Map, Set, BigInt, Date and typed arrays.',
      });
    }
  }

  parse(text: string): unknown {
    return parse(text, {
      Buffer: ([base64]: [string]) => Buffer.from(base64, 'base64'),
      Instance: ([place, fields]: [number, Fields]) => this.#revive(place, fields),
    });
  }

  encode(value: unknown): Uint8Array {
    return Buffer.from(this.stringify(value));
  }

  decode(bytes: Uint8Array): unknown {
    return this.parse(asBuffer(bytes).toString());
  }

  encodeList(items: readonly unknown[]): Uint8Array {
    const lines: Buffer[] = [];
    for (let start = 0; start < items.length; start += ITEMS_PER_LINE) {
      lines.push(Buffer.from(`${this.stringify(items.slice(start, start + ITEMS_PER_LINE))}\n`));
    }
    return Buffer.concat(lines);
  }

  decodeList(bytes: Uint8Array): unknown[] {
    const items: unknown[] = [];
    for (const part of this.decodeListParts(bytes)) items.push(...part);
    return items;
  }

  *decodeListParts(bytes: Uint8Array): Generator<unknown[]> {
    const buffer = asBuffer(bytes);
    for (let start = 0, end; (end = buffer.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      yield this.parse(buffer.toString('utf8', start, end)) as unknown[];
    }
  }

  /** Takes over the objects that devalue would refuse, or would strip of their class. */
  #reduce(thing: object): [number, Fields] | false {
    const prototype = Object.getPrototypeOf(thing) as object | null;
    if (prototype === Object.prototype || prototype === null) {
      return Object.hasOwn(thing, '__proto__') && [prototype === null ? BARE : PLAIN, Object.entries(thing)];
    }
    if (NATIVE_PROTOTYPES.has(prototype)) return false;
    const name = prototype.constructor.name;
    // What these hold is in no property, so their fields alone would make an empty shell.
    if (isExotic(thing)) {
      throw new FanfoldError('user-code', `an instance of ${name} cannot be sent between the driver and its workers`, {
        hint: 'Send what it holds as plain data.',
      });
    }
    if (hasPrivateFields(prototype)) {
      throw new FanfoldError('user-code', `an instance of ${name} would lose its # fields on the way`, {
        hint: 'Keep its state in ordinary properties.',
      });
    }
    const place = this.#anyClass ? this.addClass(prototype) : this.#prototypes.indexOf(prototype);
    if (place >= 0) return [place, Object.entries(thing)];
    throw new FanfoldError('user-code', `an instance of ${name} would lose its methods on the way`, {
      hint: `Call ctx.registerClasses(${name}) in the job's definition, or use a plain object.`,
    });
  }

  #revive(place: number, fields: Fields): object {
    const prototype = place === PLAIN ? Object.prototype : place === BARE ? null : this.#prototypes[place];
    if (prototype === undefined) throw new FanfoldError('user-code', 'a worker sent a class that the driver lacks');
    return setFields(Object.create(prototype) as object, fields);
  }
}

/** Defines rather than assigns, so that neither a setter nor the name `__proto__` has any effect. */
export function setFields<T extends object>(target: T, fields: Fields): T {
  for (const [name, value] of fields) {
    Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
  }
  return target;
}

/** A substring keeps its whole parent alive, and a record's parent is a buffer of input. This makes a copy. */
export function detached<T>(value: T): T {
  return typeof value === 'string' ? (` ${value}`.slice(1) as T) : value;
}

function isExotic(thing: object): boolean {
  const types = [Array, Map, Set, WeakMap, WeakSet, Date, RegExp, Error, Promise, ArrayBuffer];
  return ArrayBuffer.isView(thing) || types.some((type) => thing instanceof type);
}

/** Nothing but a class's source shows them. A # method, which is called, holds no state. */
function hasPrivateFields(prototype: object | null): boolean {
  if (prototype === null) return false;
  if (!privateFields.has(prototype)) {
    const hasOwn = /\bthis\.#[\w$]+(?![\w$(])/.test(String(prototype.constructor));
    privateFields.set(prototype, hasOwn || hasPrivateFields(Object.getPrototypeOf(prototype) as object | null));
  }
  return privateFields.get(prototype)!;
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
