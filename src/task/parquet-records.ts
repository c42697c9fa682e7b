// Turns the texts of a Parquet column into the values that a job's callbacks get.
import type { ColumnType } from '../parquet/schema.js';

/** A list, a map or a struct is `json`. */
export interface TypedColumn {
  name: string;
  type: ColumnType | 'json';
}

/** So short a number always keeps its digits as a double. */
const SAFE_LENGTH = 15;
const STRING_OR_LONG_NUMBER = /"(?:[^"\\]|\\.)*"|-?[\d.]{16,}(?![\d.e])/g;

const VALUE_PARSERS: Partial<Record<TypedColumn['type'], (text: string) => unknown>> = {
  boolean: (text) => text === 'true',
  double: Number,
  decimal: (text) => (keepsDigits(text) ? Number(text) : text),
  json: (text) =>
    JSON.parse(/[\d.]{16}/.test(text) ? text.replace(STRING_OR_LONG_NUMBER, quotedIfLossy) : text) as unknown,
};

export function parquetValues(texts: (string | null)[], type: TypedColumn['type']): unknown[] {
  const parse = VALUE_PARSERS[type];
  return parse ? texts.map((text) => (text === null ? null : parse(text))) : texts;
}

function keepsDigits(text: string): boolean {
  const number = Number(text);
  if (text.length <= SAFE_LENGTH) return true;
  const [digits = ''] = Math.abs(number).toExponential().split('e');
  return digits.replace('.', '') === text.replace(/\D/g, '').replace(/^0+|0+$/g, '');
}

function quotedIfLossy(token: string): string {
  return token.startsWith('"') || keepsDigits(token) ? token : `"${token}"`;
}
