// What may come next on a command line. Commands, flags and their choices are read from the definitions that parse
// them, and the name of a value's placeholder, such as `<field>`, says what else to offer.
import { readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Command, type Option } from 'commander';
import { listJobs } from '../../driver/journal/history.js';
import { homeFolder } from '../../driver/journal/home.js';
import { openInput } from '../../input/open.js';
import { patternGroups } from '../../regex/line-pattern.js';
import { pinFile } from '../../storage/local-pin.js';
import { createStorage } from '../../storage/storage.js';
import { readOptionsOf } from '../flags.js';
import type { CommandEntry } from '../types.js';

export interface Candidate {
  value: string;
  description?: string;
}

/** `files`: the shell completes a path itself. */
export type Completion = Candidate[] | 'files';

const PATH_PLACEHOLDERS = ['input', 'job', 'file', 'folder'];
const FIELD_PLACEHOLDERS = ['field', 'field:percents', 'expression', 'filter'];
const HELP = { value: '--help', description: 'print help' };

/** `before` are the whole words after `fanfold`. The result is not yet narrowed to those that start as `current`. */
export async function candidatesFor(commands: CommandEntry[], before: string[], current: string): Promise<Completion> {
  const [name, ...words] = before;
  const names = commands.map(({ name, summary }) => ({ value: name, description: summary }));
  if (name === undefined) {
    return current.startsWith('-')
      ? [HELP, { value: '--version', description: 'print the version' }]
      : [...names, { value: 'help', description: 'print help for a command' }];
  }
  if (name === 'help') return words.length === 0 ? names : [];
  const entry = commands.find((each) => each.name === name);
  if (!entry) return [];
  const command = new Command(name).exitOverride().configureOutput({ writeErr() {} });
  (await entry.load()).define(command);

  const option = command.options.find(({ long, required }) => required && long === words.at(-1));
  if (option) return valuesOf(option, command, words.slice(0, -1));
  if (current.startsWith('-')) {
    return [...command.options.map(({ long = '', description }) => ({ value: long, description })), HELP];
  }
  const { registeredArguments: all } = command;
  const argument = all.at(-1)?.variadic && all.length === 1 ? all[0] : all[operandsOf(command, words).length];
  if (argument?.argChoices) return plain(argument.argChoices);
  if (argument?.name() === 'id') return jobCandidates();
  return PATH_PLACEHOLDERS.includes(argument?.name() ?? '') ? 'files' : [];
}

async function valuesOf({ argChoices, flags, long }: Option, command: Command, words: string[]): Promise<Completion> {
  const placeholder = /<(.+)>/.exec(flags)?.[1] ?? '';
  if (argChoices) return plain(argChoices);
  if (PATH_PLACEHOLDERS.includes(placeholder)) return 'files';
  if (FIELD_PLACEHOLDERS.includes(placeholder)) return plain(await fieldsOfInput(command, words));
  if (long === '--name') return plain(readdirSync(join(homeFolder(), 'watches')));
  return long === '--sort' ? plain(columnsIn(words)) : [];
}

/** Also sets the command's options, as far as they are valid. */
function operandsOf(command: Command, words: string[]): string[] {
  try {
    return command.parseOptions(words).operands;
  } catch {
    return [];
  }
}

/** Of the first input that is a local file. Pressing Tab never makes a request, or reads from a pipe. */
async function fieldsOfInput(command: Command, words: string[]): Promise<string[]> {
  const paths = operandsOf(command, words).map((word) => word.replace(/^~(?=\/)/, homedir));
  const read = readOptionsOf(command);
  if (read.pattern !== undefined) return patternGroups(read.pattern);
  const path = paths.find((each) => statSync(each, { throwIfNoEntry: false })?.isFile());
  if (path === undefined) return [];
  const input = await openInput(pinFile(path, path), read, createStorage());
  input.close();
  return input.dialect?.fields ?? [];
}

/** The result's columns, as far as the flags typed so far give them. */
function columnsIn(words: string[]): string[] {
  const named = words.slice(1).flatMap((value, index) => {
    const flag = /^--(by|sum|min|max|mean|distinct|approx-distinct|percentile)$/.exec(words[index]!)?.[1];
    if (flag === undefined || flag === 'by') return flag ? [value] : [];
    if (flag !== 'percentile') return [`${flag.replace('-', '_')}(${value})`];
    const [, field, percents] = /^(.*):(.*)$/.exec(value) ?? [];
    return percents?.split(',').map((percent) => `p${percent}(${field})`) ?? [];
  });
  return ['count', ...named];
}

function jobCandidates(): Candidate[] {
  const jobs = listJobs().map(({ id, status, title }) => ({ value: id, description: `${status}: ${title}` }));
  return [{ value: 'last', description: 'the latest job' }, ...jobs];
}

function plain(values: readonly string[]): Candidate[] {
  return values.map((value) => ({ value }));
}
