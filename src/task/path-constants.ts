// Gives a kernel's fields the values that hold for a whole file: those of its path, and null for a column that it lacks.
import { Nulls } from '../../wasm/core/abi.js';
import type { Dialect } from '../input/dialect.js';
import { matchingFields, pathFieldOf } from '../input/fields.js';
import type { ReadOptions } from '../input/options.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { Kernel } from '../kernel/kernel.js';
import { dateOrderCode, separatorCode } from '../kernel/values.js';
import { pathFields } from '../storage/listing/path-fields.js';

const NO_PLACE = -1;

export class PathConstants {
  readonly #constants = new Map<Address, Address>();

  constructor(
    private readonly kernel: Kernel,
    private readonly fields: Fields,
    private readonly read: ReadOptions,
  ) {}

  /** `own` is what the file has itself, which wins. In JSON any record may have a key, so there the path is a default. */
  begin(fileName: string, own: Pick<Dialect, 'format' | 'fields' | 'aliases'>, isJson: boolean): void {
    const { kernel, fields, read } = this;
    const isParquet = own.format === 'parquet';
    const path = pathFields(fileName);
    fields.constant.clear();
    for (const [name, field] of fields.named) {
      const value = pathFieldOf(path, name);
      const isOwn = (): boolean => (isJson ? own.fields.includes(name) : matchingFields(own, name).length > 0);
      kernel.call.useScanner(field);
      if (isParquet) this.#describe(field, read);
      if ((value === undefined && !isParquet) || isOwn()) continue;
      if (!this.#constants.has(field)) this.#constants.set(field, kernel.call.newConstant());
      const [start, end] = typeof value === 'string' ? kernel.keep(value) : [0, 0];
      kernel.call.useConstant(field, this.#constants.get(field)!, start, end, isJson);
      if (isJson) continue;
      fields.constant.add(name);
      this.#describe(field, read);
    }
  }

  #describe(field: Address, { decimal, dateOrder }: ReadOptions): void {
    this.kernel.call.placeField(field, NO_PLACE, separatorCode(decimal), dateOrderCode(dateOrder));
    this.kernel.call.setFieldNulls(field, Nulls.Explicit, 0);
  }
}
