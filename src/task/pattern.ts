// Has the kernel keep the lines that a regular expression matches, and fill fields from its named groups.
import { resolveField } from '../input/fields.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { Kernel } from '../kernel/kernel.js';
import { encodeRegex } from '../regex/encode.js';
import { parsePattern } from '../regex/line-pattern.js';
import type { RegexTree } from '../regex/tree.js';

const LINE = 'line';
/** See wasm/scan/pattern.ts. */
const LINE_PLACE = -1;

export class Pattern {
  readonly groups: string[];
  readonly line: Address;
  readonly #tree: RegexTree;
  /** The groups that the kernel's program captures. */
  #captured: string | undefined;

  constructor(
    source: string,
    private readonly kernel: Kernel,
    private readonly fields: Fields,
  ) {
    this.#tree = parsePattern(source);
    this.groups = [...this.#tree.groupNames.keys()];
    this.line = fields.whole();
  }

  /** Gives the kernel a program for the fields, and returns each with its place. `line` is the whole line, unless a group has that name. */
  load(fileName: string): [field: Address, place: number][] {
    const { kernel, groups } = this;
    const names = groups.includes(LINE) ? groups : [...groups, LINE];
    const numbers = this.fields.scanned.map(
      ([name]) =>
        this.#tree.groupNames.get(names[resolveField({ format: 'lines', fields: names }, name, fileName)]!) ?? 0,
    );
    if (this.#captured !== numbers.join())
      kernel.call.setPattern(kernel.keep(encodeRegex(this.#tree, numbers))[0], this.line);
    this.#captured = numbers.join();
    return this.fields.scanned.map(([, field], index) => [field, LINE_PLACE - numbers[index]!]);
  }
}
