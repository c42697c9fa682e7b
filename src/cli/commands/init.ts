import type { Command } from 'commander';
import { writeService } from '../../aws/init.js';
import { printable } from '../../format/text.js';
import { shellWord } from '../../shell.js';
import { addExamples } from '../help.js';
import { writeOut } from '../streams.js';

export function define(command: Command): void {
  command
    .argument('[folder]', 'where to write it', '.')
    .option('--force', 'replace files that differ, keeping the earlier settings as NAME.old');
  addExamples(command, [
    ['A service in a folder of its own', 'fanfold init fanfold-service'],
    ['Renew it after upgrading Fanfold', 'fanfold init fanfold-service --force'],
  ]);
  command.action((folder: string, options: { force?: boolean }) => {
    const { written, backups, install } = writeService(folder, options);
    const lines = [
      ...backups.map((path) => `kept the earlier file as ${path}`),
      ...written.map((path) => `wrote ${path}`),
      '',
      'To deploy it, naming the buckets that the worker may read:',
      ...(folder === '.' ? [] : [`  cd ${shellWord(folder)}`]),
      `  ${install}`,
      '  npx serverless deploy --param buckets=YOUR-DATA-BUCKET',
    ];
    writeOut(lines.map((line) => `${printable(line)}\n`));
  });
}
