// Tells whether a large value has changed, in a small part of the time that copying or encoding it takes.
import { crc32 } from '../checksum.js';
import { TYPED_ARRAYS } from './accumulators/codec.js';
import { bytesOf } from './accumulators/fingerprint.js';

/** Listing the keys of an object this large takes nearly as long as decoding it. */
const MANY_KEYS = 200_000;
const BYTES_PER_PART = 8;
/** What V8's serialiser gives back with its class. */
const CLONED_PROTOTYPES = new Set<unknown>(
  [Object, Array, Map, Set, Date, RegExp, ArrayBuffer, DataView, ...TYPED_ARRAYS].map((type) => type.prototype),
);
const END = Symbol('the end of an object');

export class ValueSnapshot {
  /** A rough size. */
  bytes = 0;
  /** Whether a structured clone of the value loses nothing. */
  isCloneable = true;
  readonly #objects: object[] = [];
  /** What each of the objects holds, one after the other. */
  readonly #parts: unknown[] = [];

  /** `mayFreeze`: an object with very many keys is frozen, and then needs no check. */
  constructor(
    readonly value: unknown,
    { mayFreeze = false } = {},
  ) {
    const found = new Set<object>();
    const note = (part: unknown): void => {
      if (typeof part === 'object' && part !== null) found.add(part);
      this.bytes += typeof part === 'string' ? part.length + 1 : BYTES_PER_PART;
    };
    const keep = (part: unknown): void => {
      note(part);
      this.#parts.push(part);
    };
    note(value);
    for (const object of found) {
      const [start, prototype] = [this.#parts.length, Object.getPrototypeOf(object) as unknown];
      forEachPart(object, keep);
      if (!CLONED_PROTOTYPES.has(prototype)) this.isCloneable = false;
      if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) this.bytes += object.byteLength;
      const isPlain = prototype === Object.prototype || prototype === null;
      if (mayFreeze && isPlain && this.#parts.length - start > 2 * MANY_KEYS) {
        Object.freeze(object);
        this.#parts.length = start;
      } else this.#objects.push(object);
    }
  }

  get isIntact(): boolean {
    const parts = this.#parts;
    let [at, intact] = [0, true];
    const compare = (part: unknown): void => {
      if (!Object.is(part, parts[at++])) intact = false;
    };
    for (const object of this.#objects) {
      forEachPart(object, compare);
      if (!intact) return false;
    }
    return true;
  }
}

function forEachPart(object: object, visit: (part: unknown) => void): void {
  if (Array.isArray(object)) for (let index = 0; index < object.length; index++) visit(object[index]);
  else if (object.constructor === Object) visitProperties(object, visit);
  else if (object instanceof Map) {
    object.forEach((value, key) => {
      visit(key);
      visit(value);
    });
  } else if (object instanceof Set) for (const member of object) visit(member);
  else if (ArrayBuffer.isView(object) || object instanceof ArrayBuffer) visit(crc32(bytesOf(object)));
  else if (object instanceof Date) visit(object.getTime());
  else if (object instanceof RegExp) visit(object.lastIndex);
  else if (object instanceof URL || object instanceof URLSearchParams) visit(String(object));
  else visitProperties(object, visit);
  visit(END);
}

function visitProperties(object: object, visit: (part: unknown) => void): void {
  for (const name in object) {
    visit(name);
    visit((object as Record<string, unknown>)[name]);
  }
}
