import type { Command } from 'commander';

export interface CommandEntry {
  name: string;
  summary: string;
  /** Only the command that was typed is loaded. */
  load(): Promise<{ define(command: Command): void }>;
}
