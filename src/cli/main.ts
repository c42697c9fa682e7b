import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { assetPath } from '../assets.js';
import { printableLines } from '../format/text.js';
import { COMMANDS } from './commands.js';
import { EXIT_CODES, reportError } from './failure.js';
import { addExamples } from './help.js';
import { ClosedOutput, writeErr, writeOut } from './streams.js';

async function main(words: string[]): Promise<void> {
  const program = createProgram();
  const typed = words[0] === 'help' ? words[1] : words[0];
  for (const { name, summary, load } of COMMANDS) {
    const command = program.command(name).summary(summary);
    if (name !== typed) continue;
    command.description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`);
    command.showHelpAfterError(`hint: See fanfold ${name} --help.`);
    (await load()).define(command);
  }
  // After `--` commander would find a command that was never loaded.
  await program.parseAsync(words[0] === '--' ? [] : words, { from: 'user' });
}

function createProgram(): Command {
  const program = new Command('fanfold')
    .description('Exact answers from logs, CSV, JSON and Parquet, on local threads or AWS Lambda.')
    .option('-V, --version', 'print the version')
    .on('option:version', printVersion)
    .helpOption('-h, --help', 'print help')
    .helpCommand('help [command]', 'print help for a command')
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ writeOut, writeErr, outputError: (text, write) => write(printableLines(text)) })
    .showHelpAfterError('hint: See fanfold --help.')
    .exitOverride();
  addExamples(program, [
    ['See how a file will be read', 'fanfold peek sales.csv'],
    ['Revenue by product', 'fanfold run sales.csv --by product --sum price'],
    ['The same over S3, on Lambda', 'fanfold run s3://acme-data/sales/ --by product --sum price --on lambda'],
  ]);
  return program;
}

function printVersion(): never {
  const { version } = JSON.parse(readFileSync(assetPath('../package.json'), 'utf8')) as { version: string };
  writeOut(`${version}\n`);
  throw new CommanderError(EXIT_CODES.done, 'commander.version', version);
}

function exitCodeAfter(error: unknown): number {
  if (error instanceof ClosedOutput) return EXIT_CODES.done;
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_CODES.done : EXIT_CODES.usage;
  return reportError(error);
}

process.on('uncaughtException', (error) => process.exit(exitCodeAfter(error)));
main(process.argv.slice(2)).catch((error: unknown) => {
  process.exitCode = exitCodeAfter(error);
});
