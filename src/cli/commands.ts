import type { CommandEntry } from './types.js';

/** In the order of the help. */
export const COMMANDS: CommandEntry[] = [
  {
    name: 'run',
    summary: 'count, sum and group the records of files',
    load: () => import('./commands/run.js'),
  },
  {
    name: 'sql',
    summary: 'answer a SQL query over files',
    load: () => import('./commands/sql.js'),
  },
  {
    name: 'submit',
    summary: 'run a job written in TypeScript or JavaScript',
    load: () => import('./commands/submit.js'),
  },
  {
    name: 'watch',
    summary: 'keep running totals over input that keeps arriving',
    load: () => import('./commands/watch.js'),
  },
  {
    name: 'peek',
    summary: 'show how a file will be read, and its first records',
    load: () => import('./commands/peek.js'),
  },
  {
    name: 'jobs',
    summary: 'list recent jobs',
    load: () => import('./commands/jobs.js'),
  },
  {
    name: 'show',
    summary: 'show a job, its attempts and its result',
    load: () => import('./commands/show.js'),
  },
  {
    name: 'resume',
    summary: 'finish a job that was stopped',
    load: () => import('./commands/resume.js'),
  },
  {
    name: 'ui',
    summary: 'follow jobs in a browser',
    load: () => import('./commands/ui.js'),
  },
  {
    name: 'doctor',
    summary: 'check that jobs can run on Lambda',
    load: () => import('./commands/doctor.js'),
  },
  {
    name: 'init',
    summary: 'write the service that `serverless deploy` deploys',
    load: () => import('./commands/init.js'),
  },
  {
    name: 'completion',
    summary: 'print the script that completes commands, flags and fields in a shell',
    async load() {
      const { define } = await import('./commands/completion.js');
      return { define: (command) => define(command, COMMANDS) };
    },
  },
];
