// The fields of one kernel, by name.
import { MAX_ROWS, Transform } from '../../wasm/abi.js';
import type { Operand, TransformName } from '../input/operand.js';
import type { Address } from './exports.js';
import type { Kernel } from './kernel.js';

const TRANSFORM_CODES: Record<TransformName, Transform> = {
  lower: Transform.Lower,
  browser: Transform.Browser,
  minute: Transform.Minute,
  hour: Transform.Hour,
  day: Transform.Day,
  month: Transform.Month,
};

export class Fields {
  /** Those that come from the file. */
  readonly named = new Map<string, Address>();
  readonly #kernel: Kernel;
  readonly #rowCapacity: number;
  readonly #transformed = new Map<string, Address>();
  /** By the kernel's id, for messages. */
  readonly #labels: (string | undefined)[] = [];

  constructor(kernel: Kernel, rowCapacity = MAX_ROWS) {
    this.#kernel = kernel;
    this.#rowCapacity = rowCapacity;
  }

  field(name: string): Address {
    if (!this.named.has(name)) this.named.set(name, this.#add(name));
    return this.named.get(name)!;
  }

  /** A field that has the whole record. */
  whole(): Address {
    return this.#add(undefined);
  }

  operand({ field, transforms }: Operand): Address {
    let address = this.field(field);
    for (const transform of transforms) {
      const key = `${transform} ${address}`;
      if (!this.#transformed.has(key)) {
        this.#labels.push(field);
        const code = TRANSFORM_CODES[transform];
        this.#transformed.set(key, this.#kernel.call.addTransformedField(address, code, this.#rowCapacity));
      }
      address = this.#transformed.get(key)!;
    }
    return address;
  }

  labelOf(id: number): string | undefined {
    return this.#labels[id];
  }

  /** The index in `kernel.words` of the start of the field's first text. Its end follows, then the next row's. */
  spansOf(field: Address): number {
    return this.#kernel.call.fieldSpans(field) >>> 2;
  }

  #add(label: string | undefined): Address {
    this.#labels.push(label);
    return this.#kernel.call.addField(this.#rowCapacity);
  }
}
