// Flags that several commands share. Each group has one function to add it and one to read it.
import { fstatSync } from 'node:fs';
import { Option, type Command } from 'commander';
import { checkAccess } from '../driver/settings.js';
import type { Settings } from '../driver/types.js';
import { FanfoldError } from '../errors.js';
import { OUTPUT_FORMATS, type OutputFormat } from '../format/output.js';
import type { TableStyle } from '../format/text-table.js';
import { INPUT_FORMATS, type ReadOptions } from '../input/options.js';
import { checkReadOptions } from '../input/read-options.js';
import type { MeasureKind, Query } from '../query/parse/types.js';
import type { S3Access } from '../storage/types.js';
import { checkQuery, toMeasures } from '../query/parse/query.js';
import { collect, parseCount, parseDelimiter, parseDollars, parseNames, parsePort, parseSize } from './values.js';

const STANDARD_INPUT = 0;

const QUERY_GROUP = 'What to compute:';
const READ_GROUP = 'How to read (detected for each file, unless given):';
const EXECUTION_GROUP = 'Where to run:';
const ACCESS_GROUP = 'How to reach S3:';
const OUTPUT_GROUP = 'What to show:';

const MEASURE_FLAGS: [kind: MeasureKind, flags: string, description: string][] = [
  ['sum', '--sum <field>', 'exact decimal sum'],
  ['min', '--min <field>', 'smallest number or earliest time'],
  ['max', '--max <field>', 'largest number or latest time'],
  ['mean', '--mean <field>', 'exact sum over the count, rounded once'],
  ['distinct', '--distinct <field>', 'exact number of different values'],
  ['approx_distinct', '--approx-distinct <field>', 'the same within about 1%, in little memory'],
  ['percentile', '--percentile <field:percents>', 'percentiles within 1%, as in ms:50,99'],
];

interface QueryFlags {
  by?: string[];
  measures?: [MeasureKind, string][];
  where?: string[];
  top?: number;
  sort?: string[];
}

/** With no input named, a pipe or a redirected file is the input. */
export function inputsOrPipe(inputs: string[]): string[] {
  if (inputs.length > 0) return inputs;
  if (!fstatSync(STANDARD_INPUT).isCharacterDevice()) return ['-'];
  throw new FanfoldError('usage', "missing required argument 'input'", {
    hint: 'Name a file, a folder, a glob or an s3:// prefix, or pipe the data in.',
  });
}

export function addQueryFlags(command: Command): void {
  command
    .optionsGroup(QUERY_GROUP)
    .option(
      '--by <expression>',
      'group by a field, a dotted JSON path, or lower, minute, hour, day, month or browser of one, ' +
        "as in 'hour(time)'; repeat for a composite key",
      collect,
    );
  // One list for all the kinds, so that columns come in the order typed.
  const measures: QueryFlags['measures'] = [];
  command.setOptionValue('measures', measures);
  for (const [kind, flags, description] of MEASURE_FLAGS) {
    command.option(flags, description, (argument) => measures.push([kind, argument]));
  }
  command
    .option('--where <filter>', 'keep the records that pass: = != < <= > >= contains startswith in and or not', collect)
    .option('--top <rows>', 'keep only the first rows', parseCount)
    .option(
      '--sort <column>',
      'order by a column, not by count; add :asc or :desc for the direction, :num to order a key as a number; repeat to break ties',
      collect,
    );
}

export function queryOf(command: Command): Query {
  const { by = [], measures = [], where = [], top, sort } = command.opts<QueryFlags>();
  const columns = measures.flatMap(([kind, argument]) => toMeasures(kind, argument));
  // Checked one by one, so that a caret points into the text as typed and no stray parenthesis pairs with ours.
  if (where.length > 1) for (const filter of where) checkQuery({ by: [], measures: [], where: filter });
  const filter = where.length > 1 ? where.map((each) => `(${each})`).join(' and ') : where[0];
  const query = withoutUndefined({ by, measures: columns, where: filter, top, sort });
  checkQuery(query);
  return query;
}

export function addReadFlags(command: Command): void {
  command
    .optionsGroup(READ_GROUP)
    .addOption(new Option('--format <format>', 'the kind of file').choices(INPUT_FORMATS))
    .option('--delimiter <character>', "between a table's fields; 'tab' for a tab", parseDelimiter)
    .option('--quote <character>', `around a table's fields: " or ' or none`)
    .addOption(
      new Option('--escape [style]', 'a quote within quotes: backslash for \\", or none for ""')
        .preset('backslash')
        .argParser((style) => (style === '\\' ? 'backslash' : style === '"' ? 'none' : style)),
    )
    .addOption(new Option('--comment [prefix]', "skip a table's lines that begin so, or none").preset('#'))
    .option('--ragged', 'keep rows that have too few or too many cells')
    .option('--totals <action>', 'for a first or last row of totals: skip or keep')
    .option('--tables <which>', 'where a file has several tables: first or all')
    .option('--columns <names>', 'names for a table that has no header, as in id,name,price', parseNames)
    .option('--header', 'the first row is the header, even if it looks like data')
    .option('--encoding <name>', 'such as utf-8, utf-16le, windows-1252 or shift_jis')
    .option('--decimal <separator>', 'the decimal separator: . or ,')
    .option('--date-order <order>', 'how to read 03/04/26: dmy, mdy or ymd')
    .option('--pattern <regex>', 'named groups become the fields; other lines are filtered out')
    .option('--log-format <format>', "nginx's log_format or Apache's LogFormat, for a log with other fields")
    .option('--root <path>', "the array that holds a JSON document's records, as in data.items")
    .option('--strict', 'fail at the first malformed record, invalid value or doubt');
}

export function readOptionsOf(command: Command): ReadOptions {
  const { format, delimiter, quote, columns, header, encoding, decimal, dateOrder, pattern, logFormat, root, strict } =
    command.opts();
  const { escape, comment, ragged, totals, tables } = command.opts();
  return checkReadOptions(
    withoutUndefined({
      format,
      delimiter,
      quote,
      columns,
      header,
      encoding,
      decimal,
      dateOrder,
      pattern,
      logFormat,
      root,
      strict,
      escape,
      comment,
      ragged,
      totals,
      tables,
    }),
  );
}

export function stageOption(): Option {
  return new Option('--stage <name>', 'the deployed stage to use');
}

export function addExecutionFlags(command: Command): void {
  command
    .optionsGroup(EXECUTION_GROUP)
    .addOption(new Option('--on <executor>', 'local threads (the default) or Lambda').choices(['local', 'lambda']))
    .addOption(stageOption())
    .option('--partition-size <size>', 'input for one task, such as 64MB; it never changes the answer', parseSize);
  addLimitFlags(command);
  addAccessFlags(command);
}

export function addAccessFlags(command: Command): void {
  command
    .optionsGroup(ACCESS_GROUP)
    .option('--no-sign-request', 'read a public bucket, without credentials')
    .option('--requester-pays', 'agree to pay for reading a Requester Pays bucket');
}

export function accessOf(command: Command): S3Access {
  const { signRequest, requesterPays } = command.opts<{ signRequest?: boolean; requesterPays?: boolean }>();
  return checkAccess(withoutUndefined({ noSignRequest: signRequest === false || undefined, requesterPays }));
}

/** The settings that may change when a job is resumed. */
export function addLimitFlags(command: Command): void {
  command
    .optionsGroup(EXECUTION_GROUP)
    .option('--concurrency <tasks>', 'the most tasks at once', parseCount)
    .option('--max-cost <dollars>', 'stop (resumably) rather than spend more on AWS', parseDollars);
}

export function settingsOf(command: Command): Settings {
  const { on, stage, concurrency, partitionSize, maxCost } = command.opts<Settings>();
  if (stage !== undefined && on !== 'lambda') {
    throw new FanfoldError('usage', '--stage names a deployment on Lambda, but this job would run locally', {
      hint: 'Add --on lambda, or leave out --stage.',
    });
  }
  return withoutUndefined({ on, stage, concurrency, partitionSize, maxCost, ...accessOf(command) });
}

export function addDryRunFlag(command: Command): void {
  command.optionsGroup(EXECUTION_GROUP).option('--dry-run', 'show the plan, and on AWS its estimate; run nothing');
}

export function addOutputFlag(command: Command, formats: readonly OutputFormat[] = OUTPUT_FORMATS): void {
  command
    .optionsGroup(OUTPUT_GROUP)
    .addOption(new Option('--output <format>', 'how to print the result').choices(formats).default('table'));
}

export function outputOf(command: Command): OutputFormat {
  return command.opts<{ output: OutputFormat }>().output;
}

export function addChartFlag(command: Command): void {
  command
    .optionsGroup(OUTPUT_GROUP)
    .option('--chart', 'draw bars beside the table: for the sorted column, or the last');
}

export function chartOf(command: Command, isTable: boolean): TableStyle['chart'] {
  const { chart, sort = [] } = command.opts<{ chart?: boolean; sort?: string | string[] }>();
  if (!chart) return undefined;
  if (isTable) return { column: [sort].flat()[0]?.replace(/(?:[: ](?:asc|desc|num))+$/i, '') };
  throw new FanfoldError('usage', '--chart draws beside a table, but the result has another format', {
    hint: 'Leave out --chart, or give --output table.',
  });
}

export function addUiFlags(command: Command): void {
  command
    .optionsGroup(OUTPUT_GROUP)
    .option('--ui', 'follow the job in a browser; the view stays up until Ctrl-C')
    .addOption(new Option('--ui-port <port>', 'the port for --ui').argParser(parsePort).implies({ ui: true }));
}

function withoutUndefined<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}
