// The expressions of a plan, and functions that build them. Every expression has one type, known before any data is read.
import { CastOption, Outcome } from '../../../wasm/core/abi.js';

/** A `mixed` value is a number, a time or text; they sort in that order. */
export type ValueType = 'text' | 'boolean' | 'decimal' | 'double' | 'time' | 'date' | 'mixed';

interface Typed {
  type: ValueType;
  /** For binders: text that may stand for a number or a time, as a field of a text format does. */
  untyped?: boolean;
  /** For a field's text after it has left its scan, as a key or in a stored row: how its file spells values. */
  spelling?: { decimal?: '.' | ','; dateOrder?: 'dmy' | 'mdy' | 'ymd' };
  /** For such text: the fields that it is made from, whose scans check that spelling. */
  origins?: { table: string; field: string }[];
}

export type Expression = Typed &
  /** `hint` is what to suggest if the input has no such field. With `anyCase`, JSON keys match in any case. */
  (
    | { kind: 'field'; name: string; hint?: string; anyCase?: boolean }
    /** Values that a step or a source provides. */
    | { kind: 'slot'; name: string }
    /** The text is canonical, as `readNumber` and `readTime` give it. */
    | { kind: 'literal'; text: string | null }
    /** A function that the kernel exports. `data` is a tuple that it can read. */
    | { kind: 'call'; name: string; args: Expression[]; option?: number; data?: (string | null)[] }
    /** One of `HOST_FUNCTIONS`, from texts to text. It runs once for each distinct tuple of arguments. */
    | { kind: 'host'; name: string; args: Expression[] }
    /** What an aggregate gives for a group: by the kernel, or as text by one of `PRESENTERS`. */
    | { kind: 'result'; aggregate: number; option?: number; presenter?: { name: string; parameter?: string } }
  );

export type Comparison = keyof typeof OUTCOMES;

const OUTCOMES = {
  '=': Outcome.Equal,
  '!=': Outcome.Less | Outcome.Greater,
  '<': Outcome.Less,
  '<=': Outcome.Less | Outcome.Equal,
  '>': Outcome.Greater,
  '>=': Outcome.Greater | Outcome.Equal,
};

/** The entries of the merged groups. */
export const GROUP_SLOT: Expression = { kind: 'slot', name: 'group', type: 'decimal' };
/** The rows of an earlier result, as tuples. */
export const ROW_SLOT: Expression = { kind: 'slot', name: 'row', type: 'text' };
/** The number of records in a group. */
export const GROUP_SIZE = call('groupSize', 'decimal', [GROUP_SLOT]);

export function operandsOf(expression: Expression): Expression[] {
  return 'args' in expression ? expression.args : [];
}

export function withOperands(expression: Expression, args: Expression[]): Expression {
  return 'args' in expression ? { ...expression, args } : expression;
}

/** With a type, the file is expected to have it. A file that has text there is read as that type. */
export function field(name: string, type?: ValueType, hint?: string): Expression {
  const read: Expression = { kind: 'field', name, type: 'text', hint };
  return type === undefined ? { ...read, untyped: true } : call('cast', type, [read]);
}

export function literal(type: ValueType, text: string | null): Expression {
  return { kind: 'literal', type, text };
}

export function call(name: string, type: ValueType, args: Expression[], option?: number): Expression {
  return { kind: 'call', name, type, args, option };
}

export function hostCall(name: string, type: ValueType, args: Expression[]): Expression {
  return fromCanonical({ kind: 'host', name, type: 'text', args: args.map(asText) }, type);
}

/** `options` is a set of `CastOption`. */
export function cast(expression: Expression, type: ValueType, options = 0): Expression {
  if (expression.type === type && expression.kind !== 'field') return expression;
  return call('cast', type, [expression], options || undefined);
}

/** The canonical text of any value. A field is cast too, since a columnar file may give it any type. */
export function asText(expression: Expression): Expression {
  return cast(expression, 'text');
}

/** The decimal that a key of one part is, or is the text of. */
export function numberInKey([part, other]: Expression[]): Expression | undefined {
  const value = part?.kind === 'call' && part.name === 'cast' && part.type === 'text' ? part.args[0] : part;
  return value?.type === 'decimal' && other === undefined ? value : undefined;
}

/** The inverse of `asText`. */
export function fromCanonical(text: Expression, type: ValueType): Expression {
  return cast(text, type, CastOption.Computed | CastOption.Try | (type === 'mixed' ? CastOption.KeepText : 0));
}

/** Both sides have one type. */
export function compare(left: Expression, comparison: Comparison, right: Expression): Expression {
  return call('compare', 'boolean', [left, right], OUTCOMES[comparison]);
}

export function junction(name: 'and' | 'or', parts: Expression[]): Expression {
  return parts.length === 1 ? parts[0]! : call(name, 'boolean', parts);
}

export function not(condition: Expression): Expression {
  return call('not', 'boolean', [condition]);
}

export function isNull(expression: Expression): Expression {
  return call('isNull', 'boolean', [expression]);
}

/** CASE. All the values have one type. */
export function choose(cases: [condition: Expression, value: Expression][], otherwise?: Expression): Expression {
  return call('choose', cases[0]![1].type, [...cases.flat(), ...(otherwise ? [otherwise] : [])]);
}

/** Whether a value's canonical text is one of these. */
export function isIn(value: Expression, texts: (string | null)[]): Expression {
  if (texts.length === 0) return literal('boolean', 'false');
  return { kind: 'call', name: 'inTuple', type: 'boolean', args: [asText(value)], data: texts };
}

/** The parts of a condition that must all be true. Each makes a filter of its own, which narrows the rows for the next. */
export function conjunctsOf(condition: Expression): Expression[] {
  return condition.kind === 'call' && condition.name === 'and' ? condition.args.flatMap(conjunctsOf) : [condition];
}

export function tuple(parts: Expression[]): Expression {
  return call('tuple', 'text', parts.map(asText));
}

export function tuplePart(whole: Expression, index: number, type: ValueType): Expression {
  return fromCanonical(call('tuplePart', 'text', [whole], index), type);
}

/** A group's value of one of the plan's keys. */
export function keyOf(index: number, type: ValueType): Expression {
  return tuplePart(call('groupKey', 'text', [GROUP_SLOT]), index, type);
}

export function resultOf(aggregate: number, type: ValueType, option?: number): Expression {
  return { kind: 'result', aggregate, type, option };
}

export function presentedResult(aggregate: number, type: ValueType, name: string, parameter?: string): Expression {
  return fromCanonical({ kind: 'result', aggregate, type: 'text', presenter: { name, parameter } }, type);
}

/** `replace(v, ',', '.')` and `replace(v, ',', '')` leave a number with a decimal point, whatever `v` has. */
export function replacesCommas(expression: Expression): boolean {
  const search = expression.kind === 'call' && expression.name === 'replaceText' ? expression.args[1] : undefined;
  return search?.kind === 'literal' && search.text === ',';
}

/** What says how an expression's text spells numbers and dates: the field that it is made from, or a note of it. */
export function spellingSourceOf(expression: Expression): string | Expression['spelling'] {
  if (expression.spelling) return expression.spelling;
  if (expression.kind === 'field') return expression.name;
  if (replacesCommas(expression)) return { decimal: '.' };
  for (const operand of operandsOf(expression)) {
    const origin = operand.type === 'text' ? spellingSourceOf(operand) : undefined;
    if (origin !== undefined) return origin;
  }
  return undefined;
}
