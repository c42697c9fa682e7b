// Fills fields from the named groups of a regular expression, between the kernel's scan and its fold.
import { resolveField } from '../input/fields.js';
import { compilePattern } from '../input/read-options.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { Kernel } from '../kernel/kernel.js';

const LINE = 'line';

export class Pattern {
  readonly groups: string[];
  /** Null in the rows that do not match. */
  readonly line: Address;
  readonly #expression: RegExp;
  #wanted: { group: string | undefined; spans: number }[] = [];

  constructor(
    source: string,
    private readonly kernel: Kernel,
    private readonly fields: Fields,
  ) {
    ({ expression: this.#expression, groups: this.groups } = compilePattern(source));
    this.line = fields.whole();
  }

  /** Finds each field's group. `line` is the whole line, unless a group has that name. */
  resolve(fileName: string): void {
    const names = this.groups.includes(LINE) ? this.groups : [...this.groups, LINE];
    this.#wanted = this.fields.scanned.map(([name, field]) => ({
      group: this.groups[resolveField({ format: 'lines', fields: names }, name, fileName)],
      spans: this.fields.spansOf(field),
    }));
  }

  fill(rows: number): void {
    const { kernel } = this;
    const lines = this.fields.spansOf(this.line);
    const nullStart = kernel.call.nullText();
    const setText = (at: number, text: string | undefined): void => {
      const [start, end] = text === undefined ? [nullStart, nullStart + 1] : kernel.lend(text);
      kernel.words[at] = start;
      kernel.words[at + 1] = end;
    };
    for (let at = 0; at < 2 * rows; at += 2) {
      const line = kernel.bytes.toString('utf8', kernel.words[lines + at], kernel.words[lines + at + 1]);
      const match = this.#expression.exec(line);
      if (!match) setText(lines + at, undefined);
      for (const { group, spans } of this.#wanted) {
        setText(spans + at, match ? (group === undefined ? line : match.groups![group]) : undefined);
      }
    }
  }
}
