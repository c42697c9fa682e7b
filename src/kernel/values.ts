// Reads single numbers and times. The kernel has the only grammar for them.
import { DateOrder, DecimalSeparator, Parsed } from '../../wasm/core/abi.js';
import type { DateForm, NumberForm } from '../../wasm/core/evidence-abi.js';
import type { Address } from './exports.js';
import { Kernel } from './kernel.js';
import { MAX_BYTES_PER_UNIT, writeText } from './text.js';

/** A value's text is canonical: `-1200.5`, `2026-03-04` or `2026-03-04T01:00:00Z`. */
export type ValueReading = { status: 'value'; text: string } | { status: 'missing' | 'invalid' | 'ambiguous' };

const STATUSES = { [Parsed.Missing]: 'missing', [Parsed.Invalid]: 'invalid', [Parsed.Ambiguous]: 'ambiguous' } as const;

const DATE_ORDERS = { dmy: DateOrder.DayFirst, mdy: DateOrder.MonthFirst, ymd: DateOrder.YearFirst };

/** What a text is, and what it proves about its column. */
export interface ValueForms {
  number: NumberForm;
  date: DateForm;
}

let shared: Kernel | undefined;

/** For calls that keep no state in it. */
export function sharedKernel(): Kernel {
  return (shared ??= new Kernel({ size: 'small' }));
}

export function separatorCode(decimal: '.' | ',' | undefined): DecimalSeparator {
  if (decimal === undefined) return DecimalSeparator.Unsettled;
  return decimal === '.' ? DecimalSeparator.Point : DecimalSeparator.Comma;
}

export function dateOrderCode(order: keyof typeof DATE_ORDERS | undefined): DateOrder {
  return order === undefined ? DateOrder.Unsettled : DATE_ORDERS[order];
}

export function readNumber(text: string, decimal?: '.' | ','): ValueReading {
  return inspect(text, ({ call }, start, end) => call.inspectNumber(start, end, separatorCode(decimal)));
}

export function readTime(text: string, order?: keyof typeof DATE_ORDERS): ValueReading {
  return inspect(text, ({ call }, start, end) => call.inspectTime(start, end, dateOrderCode(order)));
}

export function formsOf(text: string): ValueForms {
  const kernel = sharedKernel();
  const start = kernel.inbox(text.length * MAX_BYTES_PER_UNIT);
  const forms = kernel.call.inspectForms(start, writeText(text, kernel.bytes, start));
  return { number: forms & 0xff, date: forms >> 8 };
}

function inspect(text: string, parse: (kernel: Kernel, start: Address, end: Address) => Parsed): ValueReading {
  const kernel = sharedKernel();
  const start = kernel.inbox(text.length * MAX_BYTES_PER_UNIT);
  const parsed = parse(kernel, start, writeText(text, kernel.bytes, start));
  if (parsed !== Parsed.Value) return { status: STATUSES[parsed] };
  return { status: 'value', text: kernel.textAt(kernel.call.inspectedValue())! };
}
