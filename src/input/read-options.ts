import * as v from 'valibot';
import { MAX_ROOT_STEPS } from '../../wasm/core/abi.js';
import { FanfoldError } from '../errors.js';
import { MAX_COLUMNS } from '../limits.js';
import { patternGroups } from '../regex/line-pattern.js';
import { shellCommand } from '../shell.js';
import { validated } from '../validation.js';
import { logFormatSyntax } from './logs/format-string.js';
import { INPUT_FORMATS, type ReadOptions } from './options.js';

const TABLE_OPTIONS = ['delimiter', 'quote', 'columns', 'header', 'escape', 'comment', 'ragged'] as const;
const DELIMITER = 'one ASCII character that is not a line end';
const COMMENT = 'what comment lines begin with, such as #, or none';
const NAMES = `a list of 1 to ${MAX_COLUMNS} different names`;
const ROOT = `a dotted path of up to ${MAX_ROOT_STEPS} keys`;

const isRoot = (path: string): boolean => path !== '' && path.split('.').length <= MAX_ROOT_STEPS;
const isDelimiter = (text: string): boolean => text.length === 1 && text < '\x80' && !'\0\r\n'.includes(text);
const isComment = (text: string): boolean => /^[!-~][ -~]{0,15}$/.test(text);
const areNames = (names: string[]): boolean =>
  names.length > 0 && names.length <= MAX_COLUMNS && new Set(names).size === names.length;

const READ_OPTIONS = v.strictObject({
  format: v.optional(v.picklist(INPUT_FORMATS, `one of ${INPUT_FORMATS.join(', ')}`)),
  delimiter: v.optional(v.pipe(v.string(DELIMITER), v.check(isDelimiter, DELIMITER))),
  quote: v.optional(v.picklist(['"', "'", 'none'], `" or ' or none`)),
  escape: v.optional(v.picklist(['backslash', 'none'], 'backslash or none')),
  comment: v.optional(v.pipe(v.string(COMMENT), v.check(isComment, COMMENT))),
  ragged: v.optional(v.boolean('true or false')),
  totals: v.optional(v.picklist(['skip', 'keep'], 'skip or keep')),
  tables: v.optional(v.picklist(['first', 'all'], 'first or all')),
  columns: v.optional(v.pipe(v.array(v.string(NAMES), NAMES), v.check(areNames, NAMES))),
  header: v.optional(v.boolean('true or false')),
  encoding: v.optional(v.string('the name of an encoding')),
  decimal: v.optional(v.picklist(['.', ','], '"." or ","')),
  dateOrder: v.optional(v.picklist(['dmy', 'mdy', 'ymd'], 'dmy, mdy or ymd')),
  pattern: v.optional(v.string('a regular expression, as text')),
  logFormat: v.optional(v.string('a format string of nginx or Apache')),
  root: v.optional(v.pipe(v.string(ROOT), v.check(isRoot, ROOT))),
  strict: v.optional(v.boolean('true or false')),
});

export function checkReadOptions(options: ReadOptions): ReadOptions {
  const read = validated(READ_OPTIONS, options);
  const { format, pattern, delimiter, quote = '"', columns, header } = read;
  if (pattern !== undefined) patternGroups(pattern);
  if (pattern !== undefined && format !== undefined && format !== 'lines')
    throw clash('--pattern', `--format ${format}`);
  if (columns && header) throw clash('--columns, which means that there is no header,', '--header');
  if (delimiter === quote) throw clash(`--delimiter ${delimiter}`, 'the same character as the quote');
  if (read.escape === 'backslash' && quote !== '"') throw clash('--escape backslash', shellCommand('--quote', quote));

  const tableOption = TABLE_OPTIONS.find((name) => read[name]);
  const isTable = pattern === undefined && (format === undefined || format === 'csv' || format === 'tsv');
  if (tableOption && !isTable)
    throw clash(`--${tableOption}`, pattern === undefined ? `--format ${format}` : '--pattern');
  checkLogOptions(read, tableOption);
  return read;
}

function checkLogOptions({ format, pattern, logFormat, root }: ReadOptions, tableOption: string | undefined): void {
  if (logFormat === undefined && root === undefined) return;
  const flag = logFormat === undefined ? '--root' : '--log-format';
  if (pattern !== undefined || tableOption) throw clash(flag, `--${tableOption ?? 'pattern'}`);
  const formats = logFormat === undefined ? ['json', 'jsonl'] : ['access-log'];
  if (format !== undefined && !formats.includes(format)) throw clash(flag, `--format ${format}`);
  if (logFormat !== undefined) logFormatSyntax(logFormat);
}

function clash(one: string, other: string): FanfoldError {
  return new FanfoldError('usage', `${one} cannot be used with ${other}`);
}
