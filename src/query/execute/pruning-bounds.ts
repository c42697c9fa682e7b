// What a test of one column can give, when all that is known of the column is its bounds.
import { Outcome } from '../../../wasm/core/abi.js';
import { parseDecimal } from '../../kernel/exact.js';
import type { Bound, FactsOf, ValueBounds } from '../../parquet/statistics.js';
import type { Expression } from '../plan/expression.js';

const MICROS_PER_DAY = 86_400_000_000n;
const MICRO_DIGITS = 6;
const CANONICAL_TIME = /^([^.Z]+)(?:\.(\d+))?Z?$/;

/** A test that is null for every row is neither. */
export interface Truths {
  mayBeTrue: boolean;
  mayBeFalse: boolean;
}

export const ANY_TRUTH: Truths = { mayBeTrue: true, mayBeFalse: true };

/** `valueOf` gives the canonical text of an expression that is constant. */
export function truthsWithinBounds(
  test: Expression & { kind: 'call' },
  factsOf: FactsOf,
  valueOf: (expression: Expression) => string | null | undefined,
): Truths {
  const [left, right] = test.args;
  if (test.name === 'compare') {
    const isMirrored = boundsOfValue(left!, factsOf) === undefined;
    const bounds = boundsOfValue(isMirrored ? right! : left!, factsOf);
    const constant = bounds && valueOf(isMirrored ? left! : right!);
    if (!bounds || constant === undefined) return ANY_TRUTH;
    const outcomes = outcomesAgainst(bounds, constant, isMirrored);
    return { mayBeTrue: (outcomes & test.option!) !== 0, mayBeFalse: (outcomes & ~test.option!) !== 0 };
  }
  if (test.name === 'inTuple' || test.name === 'isNull') {
    const isCastToText = left!.kind === 'call' && left!.name === 'cast' && left!.type === 'text';
    const bounds = boundsOfValue(isCastToText ? left!.args[0]! : left!, factsOf);
    if (!bounds) return ANY_TRUTH;
    if (test.name === 'isNull') return { mayBeTrue: bounds.mayHaveNull, mayBeFalse: bounds.mayHaveValue };
    const mayBeTrue = test.data!.some((text) => outcomesAgainst(bounds, text, false) & Outcome.Equal);
    return { mayBeTrue, mayBeFalse: bounds.mayHaveValue };
  }
  const flags = boundsOfValue(test, factsOf);
  if (!flags) return ANY_TRUTH;
  return { mayBeTrue: flags.mayHaveValue && flags.max !== 0n, mayBeFalse: flags.mayHaveValue && flags.min !== 1n };
}

/** For a column under casts that keep its order. */
function boundsOfValue(value: Expression, factsOf: FactsOf): ValueBounds | undefined {
  if (value.kind === 'field') {
    const facts = factsOf(value.name);
    return facts && 'type' in facts ? facts : undefined;
  }
  if (value.kind !== 'call' || (value.name !== 'cast' && value.name !== 'nullIfMissing')) return undefined;
  const bounds = boundsOfValue(value.args[0]!, factsOf);
  if (!bounds || bounds.type === value.type) return bounds;
  const mapped = (type: ValueBounds['type'], map: (bound: Bound) => Bound): ValueBounds => {
    const [min, max] = [bounds.min, bounds.max].map((bound) => (bound === undefined ? undefined : map(bound)));
    return { ...bounds, type, min, max };
  };
  switch (`${bounds.type} to ${value.type}`) {
    case 'date to time':
      return mapped('time', (micros) => micros);
    case 'time to date':
      return mapped('date', (micros) => startOfDay(micros as bigint));
    case 'decimal to double':
      return mapped('double', (coefficient) => Number(`${coefficient as bigint}e-${bounds.scale}`));
    default:
      return undefined;
  }
}

function startOfDay(micros: bigint): bigint {
  return micros - (((micros % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY);
}

/** The set of `Outcome` that comparing its values with a constant may have. */
function outcomesAgainst(bounds: ValueBounds, text: string | null, isMirrored: boolean): number {
  if (text === null || !bounds.mayHaveValue) return 0;
  const [least, most] = [bounds.min, bounds.max].map((bound) =>
    bound === undefined ? NaN : order(bounds, bound, text),
  );
  // An order that is not known is NaN, and rules nothing out.
  const less = least! >= 0 ? 0 : isMirrored ? Outcome.Greater : Outcome.Less;
  const greater = most! <= 0 ? 0 : isMirrored ? Outcome.Less : Outcome.Greater;
  return less | greater | (least! > 0 || most! < 0 ? 0 : Outcome.Equal);
}

function order({ type, scale }: ValueBounds, bound: Bound, text: string): number {
  switch (type) {
    case 'text':
      return Buffer.compare(bound as Uint8Array, Buffer.from(text));
    case 'double':
      return bound === Number(text) ? 0 : (bound as number) - Number(text);
    case 'decimal': {
      if (!/^-?\d+(\.\d+)?$/.test(text)) return NaN;
      const { units, exponent } = parseDecimal(text);
      return Number((bound as bigint) * 10n ** BigInt(-exponent) - units * 10n ** BigInt(scale));
    }
    case 'boolean':
      return Number(bound) - Number(text === 'true');
    default: {
      const [, whole = '', fraction = ''] = CANONICAL_TIME.exec(text) ?? [];
      const millis = Date.parse(whole.includes('T') ? `${whole}Z` : whole);
      if (Number.isNaN(millis)) return NaN;
      return Number((bound as bigint) - BigInt(millis) * 1000n - BigInt(fraction.padEnd(MICRO_DIGITS, '0')));
    }
  }
}
