import type { Command } from 'commander';
import { untilInterrupted } from './interrupt.js';
import { writeErr } from './streams.js';

export interface JobUi {
  /** Prints the address of a job's page. */
  announce(job: string): void;
  /** Keeps serving until Ctrl-C, since the job may have ended before anyone could look. */
  serveUntilInterrupted(): Promise<void>;
  close(): void;
}

/** Starts the web view if `--ui` was given. Without the flag none of it is loaded. */
export async function openUi(command: Command): Promise<JobUi | undefined> {
  const { ui, uiPort } = command.opts<{ ui?: boolean; uiPort?: number }>();
  if (!ui) return undefined;
  const { startServer } = await import('../ui/server.js');
  const { url, close } = await startServer(uiPort);
  return {
    announce: (job) => writeErr(`Web view: ${url}#/jobs/${job}\n`),
    serveUntilInterrupted: () =>
      untilInterrupted(() => writeErr('The job has ended. The web view stays up until Ctrl-C.\n')),
    close,
  };
}
