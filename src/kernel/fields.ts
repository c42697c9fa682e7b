// The fields of one kernel, by name.
import { MAX_ROWS } from '../../wasm/core/abi.js';
import type { AssumedConvention } from '../protocol/evidence.js';
import type { Address } from './exports.js';
import type { Kernel } from './kernel.js';

export class Fields {
  /** Those that come from the file. */
  readonly named = new Map<string, Address>();
  /** The names of those that have one value in the current file, such as a part of its path. */
  readonly constant = new Set<string>();
  /** What to suggest, by name, if the file has no such field. */
  readonly hints = new Map<string, string>();
  /** The names of those whose JSON keys match in any case. */
  readonly anyCase = new Set<string>();
  /** The names of those that are read as numbers. */
  readonly numeric = new Set<string>();
  /** Those that are read as times, or as whatever each value is. */
  readonly temporal = new Map<string, 'time' | 'mixed'>();
  /** How they are read by casts that come after the scan. */
  readonly assumed: AssumedConvention[] = [];
  readonly #spares: Address[] = [];
  readonly #kernel: Kernel;
  readonly #rowCapacity: number;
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

  /** The field's text is cast to that type. */
  noteCast(name: string, type: string): void {
    if (type === 'decimal' || type === 'double' || type === 'mixed') this.numeric.add(name);
    if (type === 'time' || type === 'date') this.temporal.set(name, 'time');
    if (type === 'mixed' && !this.temporal.has(name)) this.temporal.set(name, 'mixed');
  }

  /** Those that the current file's records must have. */
  get scanned(): [name: string, field: Address][] {
    return [...this.named].filter(([name]) => !this.constant.has(name));
  }

  /** A field that has the whole record. */
  whole(): Address {
    return this.#add(undefined);
  }

  /** Stands for text that comes from no field. */
  computed(): Address {
    this.#labels.push(undefined);
    return this.#kernel.call.addComputedField();
  }

  /** A computed field for the scanner's own use, the same one for each index. */
  spare(index: number): Address {
    return (this.#spares[index] ??= this.computed());
  }

  labelOf(id: number): string | undefined {
    return this.#labels[id];
  }

  /** The index in `kernel.words` of the start of the field's first text. Its end follows, then the next row's. */
  spansOf(field: Address): number {
    return this.#kernel.call.fieldValues(field) >>> 2;
  }

  #add(label: string | undefined): Address {
    this.#labels.push(label);
    return this.#kernel.call.addField(this.#rowCapacity);
  }
}
