// Guesses the decimal separator of a column that proves none, and says how far the guess may be trusted.
import { NumberForm } from '../../wasm/core/evidence-abi.js';
import type { Dialect, SampledColumn, SeparatorGuess } from './dialect.js';
import type { DecimalSeparator } from './options.js';

/** The separator that a table's columns agree on. It is `weak` if their values could also be lists of ids. */
export interface NeighbourEvidence {
  separator: DecimalSeparator;
  value: string;
  weak: boolean;
}

const LIST_NAME = /(?:^|[^a-z])(?:ids?|tags|codes|refs|list)$/i;
const CAMEL_CASE_LIST_NAME = /[a-z](?:Ids?|IDs?|List)$/;
const IP_ADDRESS = /^ *(?:[012]?\d?\d\.){3}[012]\d\d *$/;
const LIST = /^[ [({]*\d+(?: ?, ?\d+)+[ \])}]*$/;
const PAIR = /^ *([1-9]\d*),([1-9]\d*) *$/;

export function neighbourEvidence(columns: SampledColumn[], delimiter: string): NeighbourEvidence | undefined {
  const found = columns.flatMap((column) => evidenceIn(column) ?? []);
  // Where commas separate the columns, a decimal comma is far less likely than a list.
  const counted = found.filter(({ weak }) => !weak || (delimiter !== ',' && found.every((other) => other.weak)));
  return counted.every(({ separator }) => separator === counted[0]!.separator) ? counted[0] : undefined;
}

function evidenceIn({ field, cells, forms }: SampledColumn): NeighbourEvidence | undefined {
  const withForm = (form: NumberForm): string[] => cells.filter((_, row) => forms[row]!.number === form);
  const [points, commas] = [withForm(NumberForm.Point), withForm(NumberForm.Comma)];
  if ((points.length === 0) === (commas.length === 0)) return undefined;
  const isList = withForm(NumberForm.Other).some((cell) => cell.includes(',') && LIST.test(cell));
  if (isList || LIST_NAME.test(field) || CAMEL_CASE_LIST_NAME.test(field)) return undefined;
  if (points.length > 0) return { separator: '.', value: points[0]!, weak: false };
  if (commas.every((cell) => IP_ADDRESS.test(cell))) return undefined;
  // A list of two ids mostly ascends. Amounts all have two decimals, also where the whole part is shorter.
  const pairs = commas.map((cell) => PAIR.exec(cell));
  const ascend = pairs.every((pair) => pair && Number(pair[1]) < Number(pair[2]));
  const areAmounts =
    pairs.length > 1 && pairs.every((pair) => pair?.[2]!.length === 2) && pairs.some((pair) => pair![1]!.length === 1);
  return { separator: ',', value: commas[0]!, weak: ascend && !areAmounts };
}

/** The separator that the head of a file proves for a column, or that another column speaks for. */
export function separatorInHead({ decimals, profiles }: Dialect, column: number): DecimalSeparator | undefined {
  const guess = profiles?.[column]?.guess;
  return decimals[column] ?? (guess?.support === undefined ? undefined : guess.separator);
}

/** `besideIntegers`: `12` beside `2.500` is how thousands are written, since three fixed decimals would make it `12.000`. */
export function guessSeparator(
  delimiter?: string,
  neighbours?: NeighbourEvidence,
  besideIntegers = false,
): SeparatorGuess {
  const usual = delimiter === ';' ? ',' : '.';
  if (neighbours && (!neighbours.weak || usual === ',')) {
    const severity = neighbours.separator === usual && !neighbours.weak ? 'accept' : 'warn';
    const { separator, value, weak } = neighbours;
    return { separator, withPoint: severity, withComma: severity, support: value, isFirm: !weak };
  }
  return {
    separator: '.',
    withPoint: usual === ',' || besideIntegers || neighbours ? 'warn' : 'accept',
    // Where commas separate the columns, `"1,200"` nearly always has a thousands separator.
    withComma: delimiter === ',' ? 'warn' : 'stop',
  };
}
