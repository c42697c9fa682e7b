// Parses an operand, wherever it stands: in --by, in a measure or in a filter.
import { TRANSFORMS } from '../../flag-functions.js';
import { quotedAt } from './tokens.js';

export type TransformName = (typeof TRANSFORMS)[number];

/** A field, or functions of one. */
export interface Operand {
  field: string;
  /** Innermost first. */
  transforms: TransformName[];
}

/** More than this many make no sense. */
const MAX_TRANSFORMS = 8;

export function transformNamed(word: string): TransformName | undefined {
  return TRANSFORMS.find((name) => name === word.toLowerCase());
}

/** Whatever is not one of the functions is a field's name, so that `cs(Host)` and `unit price` need no quotes. */
export function parseOperand(text: string): Operand {
  const transforms: TransformName[] = [];
  let field = text;
  while (field.endsWith(')') && field.includes('(') && transforms.length < MAX_TRANSFORMS) {
    const open = field.indexOf('(');
    const transform = transformNamed(field.slice(0, open).trim());
    if (transform === undefined) break;
    transforms.unshift(transform);
    field = field.slice(open + 1, -1).trim();
  }
  return { field: unquoted(field, transforms.length > 0 ? '`"\'' : '`'), transforms };
}

function unquoted(name: string, quotes: string): string {
  const quoted = name.length > 1 && quotes.includes(name[0]!) && name.endsWith(name[0]!);
  if (!quoted) return name;
  const token = quotedAt(name, 0);
  return token?.end === name.length ? token.value : name.slice(1, -1);
}
