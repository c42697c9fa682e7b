// Binds the operands of flags: fields, and functions of them.
import { type MissingRule, TimeUnit } from '../../../wasm/core/abi.js';
import type { DateOrder } from '../../input/options.js';
import type { Operand } from '../parse/operand.js';
import { asText, call, cast, type Expression, field, hostCall, type ValueType } from './expression.js';

/** What a binder is told about the input. */
export interface BindOptions {
  /** How to read a date in a filter. */
  dateOrder?: DateOrder;
  /** The type of a field, where the input's format has types. */
  typeOf?(name: string): ValueType | undefined;
}

const TIME_UNITS = { minute: TimeUnit.Minute, hour: TimeUnit.Hour, day: TimeUnit.Day, month: TimeUnit.Month };

export function bindOperand({ field: name, transforms }: Operand, options: BindOptions, hint?: string): Expression {
  const type = options.typeOf?.(name);
  // Flags read a columnar file's text as they read any other, so that it can be summed.
  let value = field(name, type === 'text' ? undefined : type, hint);
  for (const transform of transforms) {
    if (transform === 'lower') value = call('lower', 'text', [asText(value)]);
    else if (transform === 'browser') value = hostCall('browser', 'text', [value]);
    else value = call('truncateTime', 'time', [cast(value, 'time')], TIME_UNITS[transform]);
  }
  return value;
}

export function isTime({ type }: Expression): boolean {
  return type === 'time' || type === 'date';
}

export function asNumber(value: Expression): Expression {
  return value.type === 'double' ? value : cast(value, 'decimal');
}

export function withoutPlaceholders(value: Expression, rule: MissingRule): Expression {
  return value.type === 'text' ? call('nullIfMissing', 'text', [asText(value)], rule) : value;
}
