import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runJob } from '../../src/cli/job-runner.js';
import * as streams from '../../src/cli/streams.js';
import type { PlanSummary } from '../../src/driver/types.js';
import { CLI } from '../support/cli.js';
import { workspace } from './support.js';

test('Ctrl-C during the last, synchronous merge is not lost', async () => {
  const writeErr = vi.spyOn(streams, 'writeErr').mockImplementation(() => {});
  onTestFinished(() => {
    writeErr.mockRestore();
    process.exitCode = undefined;
  });
  const print = vi.fn();
  await runJob(
    new Command(),
    async ({ onEvent }) => {
      onEvent({ type: 'start', job: 'k3f9', plan: {} as PlanSummary, resumed: false });
      process.kill(process.pid, 'SIGINT');
    },
    print,
  );
  expect(print).not.toHaveBeenCalled();
  expect(process.exitCode).toBe(130);
  expect(writeErr.mock.calls.join()).toMatch(/^stopped: .*\nhint: To print it: fanfold resume k3f9\n$/);
});

test('Ctrl-C while standard input is still open says so once, and exits', async () => {
  const child = spawn(process.execPath, [CLI, 'run', '-'], { env: { ...process.env, ...workspace().env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  // More than a pipe holds, so the command is reading by the time this is written.
  await new Promise((resolve) => child.stdin.write('tea\n'.repeat(2 ** 20), resolve));
  child.kill('SIGINT');
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect(stderr).toMatch(/^stopped: .*\n$/);
  expect(code).toBe(130);
});
