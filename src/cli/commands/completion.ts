import { Argument, type Command } from 'commander';
import { SCRIPTS, type Shell } from '../completion/scripts.js';
import { addExamples } from '../help.js';
import { writeOut } from '../streams.js';
import type { CommandEntry } from '../types.js';

export function define(command: Command, commands: CommandEntry[]): void {
  command
    .addArgument(new Argument('<shell>', 'the shell to print a script for').choices(Object.keys(SCRIPTS)))
    .argument('[word...]', "the script's own use: the words to complete, after --");
  addExamples(command, [
    ['In ~/.bashrc', 'eval "$(fanfold completion bash)"'],
    ['In ~/.zshrc, after compinit', 'eval "$(fanfold completion zsh)"'],
    ['Once, for fish', 'fanfold completion fish > ~/.config/fish/completions/fanfold.fish'],
  ]);
  command.action(async (shell: Shell, words: string[]) => {
    if (words.length === 0) return writeOut(SCRIPTS[shell]);
    const { completionReply } = await import('../completion/reply.js');
    writeOut(await completionReply(commands, shell, words));
  });
}
