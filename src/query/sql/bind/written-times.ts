// Strings that are compared with an untyped value as times, so that the field may write its times in any way.
import { CastOption } from '../../../../wasm/core/abi.js';
import { Kernel } from '../../../kernel/kernel.js';
import { readTime } from '../../../kernel/values.js';
import { Compiler } from '../../execute/compiler.js';
import { call, cast, compare, type Comparison, type Expression, literal, operandsOf } from '../../plan/expression.js';

/** Year first. Athena's partition projections write it with slashes. */
const STARTS_WITH_DATE = /^\d{4}([-/])\d\d\1\d\d/;

/** Undefined unless one side is untyped and the other is constant text that starts with a date. */
export function compareAsTimes(left: Expression, comparison: Comparison, right: Expression): Expression | undefined {
  const value = [left, right].find(({ type, untyped }) => type === 'text' && untyped);
  const text = value && constantText(value === left ? right : left);
  const separator = STARTS_WITH_DATE.exec(text ?? '')?.[1];
  const time = separator && readTime(text!);
  if (!value || !time || time.status !== 'value') return undefined;
  const ofTimes = (options: number): Expression => {
    const [a, b] = [left, right].map((side) =>
      side === value ? cast(side, 'time', options) : literal('time', time.text),
    );
    return compare(a!, comparison, b!);
  };
  if (comparison !== '=' && comparison !== '!=') return ofTimes(0);
  // Equality is of texts, but the date that folders give has dashes however a query writes it.
  return separator === '/'
    ? call('coalesce', 'boolean', [ofTimes(CastOption.Try), compare(left, comparison, right)])
    : undefined;
}

/** A literal, or a call on literals such as `date_format(current_date, '%Y/%m/%d')`. */
function constantText(value: Expression): string | null {
  if (value.type !== 'text' || !hasOnlyLiterals(value)) return null;
  if (value.kind === 'literal') return value.text;
  const kernel = new Kernel({ size: 'small' });
  try {
    return new Compiler(kernel, {}).constantText(value);
  } finally {
    kernel.close();
  }
}

function hasOnlyLiterals(value: Expression): boolean {
  return ['literal', 'call', 'host'].includes(value.kind) && operandsOf(value).every(hasOnlyLiterals);
}
