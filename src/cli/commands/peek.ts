import type { Command } from 'commander';
import { factList, textTable, type Fact } from '../../format/text-table.js';
import { jsonText, keyLabel, printable } from '../../format/text.js';
import { formatBytes, plural } from '../../format/units.js';
import { displayWidth } from '../../format/width.js';
import { shellWord } from '../../shell.js';
import { createStorage } from '../../storage/storage.js';
import { peekInput, type Peek } from '../../task/peek.js';
import {
  accessOf,
  addAccessFlags,
  addOutputFlag,
  addReadFlags,
  inputsOrPipe,
  outputOf,
  readOptionsOf,
} from '../flags.js';
import { addExamples } from '../help.js';
import { peekedInput, type PeekedInput } from '../peeked-input.js';
import { terminalWidth, writeOut } from '../streams.js';
import { parseCount } from '../values.js';
import { describeSample, warn } from '../warnings.js';

const DEFAULT_RECORDS = 5;
/** For output that is not to a terminal. */
const USUAL_COLUMNS = 120;

export function define(command: Command): void {
  command.argument(
    '[input...]',
    'a file; of a folder, glob or s3:// prefix, the first file; - or none for standard input',
  );
  addReadFlags(command);
  addAccessFlags(command);
  addOutputFlag(command, ['table', 'json']);
  command.option('--records <count>', 'how many records to show', parseCount, DEFAULT_RECORDS);
  addExamples(command, [
    ['The format, the fields and the first records', 'fanfold peek sales.csv'],
    ['Try an override before running with it', "fanfold peek readings.txt --delimiter ';' --columns station,celsius"],
  ]);
  command.action((inputs: string[]) => peek(inputsOrPipe(inputs), command));
}

async function peek(inputs: string[], command: Command): Promise<void> {
  const read = readOptionsOf(command);
  const input = await peekedInput(inputs, accessOf(command));
  const { file, files, cut } = input;
  const found = await peekInput(file, read, createStorage(), command.opts<{ records: number }>().records);
  if (outputOf(command) === 'json') {
    writeOut(
      `${jsonText({ file: file.name, bytes: cut ? null : file.size, files, ...found, format: found.format ?? null }, 2)}\n`,
    );
  } else {
    writeOut(report(input, found));
  }
  for (const notice of found.notices) warn(notice);
  for (const sample of found.samples) warn(describeSample(sample));
}

function* report(
  { file, files, cut }: PeekedInput,
  { format, decisions, fields, types, pathFields, records }: Peek,
): Generator<string> {
  const others = files > 1 ? `, the first of ${plural(files, 'file')}` : '';
  yield `${printable(file.name)} (${cut ? 'at least ' : ''}${formatBytes(file.size)}${others})\n\n`;
  if (format === undefined) {
    yield 'It holds no text, so it has no fields and no records.\n';
    return;
  }
  yield factList(decisions.map(({ topic, choice, reason }) => [topic, choice, reason]));
  const named = (field: string): string => printable(shellWord(field));
  const listed = types ? Object.entries(types).map(([field, type]) => `${named(field)} (${type})`) : fields.map(named);
  yield `\nFields: ${listed.join(', ')}\n`;
  const folders = Object.entries(pathFields ?? {}).map(([field, value]) => `${named(field)} = ${keyLabel(value)}`);
  yield folders.length > 0 ? `From its path: ${folders.join(', ')}\n\n` : '\n';
  if (records.length === 0) yield 'It has no records.\n';
  else if (format === 'json' || format === 'jsonl') yield* records.map((record) => `${jsonText(record)}\n`);
  else yield* recordLines(fields, records);
}

function cellOf(value: unknown): string | null {
  if (value === null || typeof value === 'string') return value;
  return typeof value === 'number' ? String(value) : jsonText(value);
}

/** A table if it fits the terminal, and otherwise one field a line. */
function recordLines(fields: string[], records: Peek['records']): string[] {
  const rows = records.map((record) =>
    fields.map((field) => (Object.hasOwn(record, field) ? cellOf(record[field]) : null)),
  );
  const lines = [...textTable({ columns: fields.map((name) => ({ name, type: 'key' })), rows })];
  const columns = terminalWidth() ?? USUAL_COLUMNS;
  if (fields.length === 1 || lines.every((line) => displayWidth(line.trimEnd()) <= columns)) return lines;
  return rows.map((row, index) => {
    const facts = row.map((cell, field): Fact => [`  ${fields[field]}`, keyLabel(cell)]);
    return `Record ${index + 1}\n${factList(facts)}`;
  });
}
