// Puts what the kernel reports into words.
import { LAYER_TOKENS, Problem } from '../../wasm/core/abi.js';
import { NumberForm } from '../../wasm/core/evidence-abi.js';
import { FanfoldError } from '../errors.js';
import type { Dialect } from '../input/dialect.js';
import type { ReadOptions } from '../input/options.js';
import { formsOf } from '../kernel/values.js';
import { shellCommand } from '../shell.js';
import { MAX_JSON_DEPTH } from '../limits.js';
import type { Sample } from '../protocol/delta.js';
import { type SamplePlace, refusal } from '../protocol/diagnostics.js';

const SAMPLE_BYTES = 120;

const SAMPLES: Partial<Record<Problem, [Sample['kind'], reason: string]>> = {
  [Problem.TextAfterQuote]: ['malformed', 'text follows a closing quote'],
  [Problem.OpenQuote]: ['malformed', 'a quote is never closed'],
  [Problem.BrokenJson]: ['malformed', 'not valid JSON'],
  [Problem.NotAnObject]: ['malformed', 'not a JSON object'],
  [Problem.OpenArray]: ['malformed', 'the array is never closed, so the file may be cut short'],
  [Problem.OpenDocument]: ['malformed', 'the document is never closed, so the file may be cut short'],
  [Problem.NoRoot]: ['malformed', 'the document that ends here has nothing at the --root path'],
  [Problem.NotLogfmt]: ['malformed', 'not key=value pairs'],
  [Problem.NotANumber]: ['invalid', 'not a number'],
  [Problem.NotATime]: ['invalid', 'not a time'],
  [Problem.NotABoolean]: ['invalid', 'not true or false'],
  [Problem.NotUtf8]: ['legacy', 'not UTF-8'],
};

export const OPEN_QUOTE_HINT =
  'Close the quote, or use --quote none if quotes in this file are ordinary characters, or --escape backslash if it has \\".';

const REFUSALS: Partial<Record<Problem, [reason: string, hint: string]>> = {
  [Problem.AmbiguousNumber]: [
    'its separator could be a decimal or a thousands separator',
    'Name the decimal separator with --decimal . or --decimal ,',
  ],
  [Problem.AmbiguousDate]: ['the day and the month could be either way round', 'Add --date-order dmy or mdy.'],
  [Problem.RunawayQuote]: ['a quote is never closed, and would swallow the rest of the file', OPEN_QUOTE_HINT],
  [Problem.RunawayJson]: [
    'a broken JSON value would swallow the rest of the file',
    'Mend it, or use --format jsonl if each object has a line of its own.',
  ],
  [Problem.JsonTooDeep]: [
    `JSON is nested more than ${MAX_JSON_DEPTH} deep, which is the limit`,
    'Flatten or remove it.',
  ],
};

export function excerpt(text: Buffer): string {
  const shown = text.toString('utf8', 0, SAMPLE_BYTES);
  return text.length > SAMPLE_BYTES ? `${shown.replace(/\ufffd$/, '')}…` : shown.replace(/[\r\n]+$/, '');
}

/** Throws for a problem that ends the task. */
export function toSample(problem: Problem, place: SamplePlace, detail: number, dialect: Dialect): Sample {
  const { fields, format } = dialect;
  const fatal = REFUSALS[problem];
  if (fatal) throw refusal(place, ...fatal);
  const [kind, reason] = SAMPLES[problem] ?? [
    'malformed',
    problem === Problem.FieldCount
      ? `${detail} ${detail === 1 ? 'field' : 'fields'} where ${fields.length} ${fields.length === 1 ? 'was' : 'were'} expected`
      : misfit(dialect, detail),
  ];
  return { kind, ...place, reason: reason + adviceOn(problem, place.text, format) };
}

function misfit({ layers }: Dialect, detail: number): string {
  const layer = layers![Math.floor(detail / LAYER_TOKENS)]!;
  if (layer.type !== 'tokens' || layer.format === 'lines') return 'it lacks the prefix that the first lines have';
  const fields = layer.tokens.slice(0, detail % LAYER_TOKENS).filter(({ shape }) => shape !== 'literal').length;
  if (layer.format !== 'access-log') return `it stops fitting the ${layer.format} format at field ${fields + 1}`;
  return layer.kind
    ? `it stops fitting the access-log format at field ${fields + 1} (--log-format reads other layouts)`
    : `it stops fitting --log-format at field ${fields + 1}`;
}

/** A warning about a value of a merged group, which has no place in a file. Throws if it ends the job. */
export function computedValueProblem(problem: Problem, value: Buffer, { strict }: ReadOptions): string {
  const [reason, hint] = REFUSALS[problem] ?? [SAMPLES[problem]![1]];
  const message = `a grouped value: ${reason}: ${JSON.stringify(excerpt(value))}`;
  if (hint !== undefined || strict) throw new FanfoldError('input', message, { hint });
  return `${message}; it was taken for null`;
}

function adviceOnRow(problem: Problem, text: string): string {
  const comment = ['#', '//', '--', '%', ';;'].find((prefix) => text.startsWith(prefix));
  if (comment !== undefined) return `to skip such lines, give ${shellCommand('--comment', comment)}`;
  if (text.includes('\\"'))
    return `if a backslash escapes quotes in this file, give ${shellCommand('--escape', 'backslash')}`;
  const noQuotes = `give ${shellCommand('--quote', 'none')} if quotes are just text in this file`;
  if (/[\r\n]/.test(text)) return `its quotes take in more than one line; ${noQuotes}`;
  return problem === Problem.TextAfterQuote ? noQuotes : '--ragged keeps such rows';
}

/** What to do about the faults that usually run through a whole file. */
function adviceOn(problem: Problem, text: string, format: Dialect['format']): string {
  if (problem === Problem.FieldCount || problem === Problem.TextAfterQuote) return ` (${adviceOnRow(problem, text)})`;
  if (problem === Problem.NotANumber && formsOf(text).number > NumberForm.Integer)
    return " with the column's decimal separator (--decimal names another)";
  if (problem !== Problem.NotATime) return '';
  if (format === 'parquet' && text === '') return ' of the years 1 to 9999';
  if (/^\d{5}([.,]\d+)?$/.test(text))
    return " (if it is a spreadsheet's day number, format the column as dates and export again)";
  if (/^\d\d?[-/.]\d\d?[-/.]\d\d/.test(text))
    return ' (--date-order says whether the day, the month or the year is first)';
  if (/^[A-Z][a-z]{2} +\d\d? \d\d:/.test(text)) return ' (it has no year; the fields date and clock have its parts)';
  return format === 'cloudfront' && /^\d\d:\d\d/.test(text) ? ' (the field timestamp has the date too)' : '';
}
