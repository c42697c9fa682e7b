// The flags that give a query its text and its tables.
import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { FanfoldError } from '../errors.js';
import type { TableBindings } from '../query/sql/catalog.js';
import { fileError } from '../storage/errors.js';

const STANDARD_INPUT = 0;

type Binding = [name: string, input: string];

export function addTableFlag(command: Command): void {
  command.option(
    '--table <name=input>',
    'what a table name stands for; repeat it for more tables or inputs',
    addBinding,
  );
}

function addBinding(text: string, earlier: Binding[] = []): Binding[] {
  const [, name, input] = /^([^=/]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined || input === undefined)
    throw new InvalidArgumentError('Write it as NAME=INPUT, as in logs=s3://bucket/logs/.');
  return [...earlier, [name, input]];
}

export function tablesOf(command: Command): TableBindings {
  const { table: bindings = [] } = command.opts<{ table?: Binding[] }>();
  const inputsOf = (wanted: string): string[] => bindings.flatMap(([name, input]) => (name === wanted ? input : []));
  return Object.fromEntries(bindings.map(([name]) => [name, inputsOf(name)]));
}

export function queryTextOf(argument: string | undefined, file: string | undefined): string {
  if ((argument === undefined) === (file === undefined)) {
    throw new FanfoldError(
      'usage',
      file === undefined ? 'no query was given' : 'a query was given both as an argument and with --file',
      {
        hint: `Write: fanfold sql "select count(*) from 'data.csv'", or fanfold sql --file query.sql.`,
      },
    );
  }
  try {
    return argument ?? readFileSync(file === '-' ? STANDARD_INPUT : file!, 'utf8');
  } catch (error) {
    throw fileError(error, 'read', file!);
  }
}
