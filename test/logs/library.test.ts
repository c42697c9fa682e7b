// Callbacks get the new fields of a log, and everything that they got before it was recognised.
import { expect, test } from 'vitest';
import { fanfold } from '../support/cli.js';
import { folderWith } from '../support/files.js';

test('ctx.records', async () => {
  const cwd = folderWith({
    'trail.json': '{"Records":[{"eventVersion":"1.09","eventName":"Get"},{"eventVersion":"1.09","eventName":"Put"}]}',
    syslog: 'Mar  3 10:00:00 web1 app: a=1 b=2\n  continued\n',
    'job.mjs': `import { defineJob } from 'fanfold';
    export default defineJob(import.meta.url, (ctx) => ({
      unwrapped: ctx.records('trail.json').flatMap((r) => r.Records).map((r) => r.eventName).collect(),
      rooted: ctx.records('trail.json', { root: 'Records' }).map((r) => r.eventName).collect(),
      lines: ctx.records('syslog').map((r) => [r.line.length, r.host, r.a ?? null]).collect(),
    }));`,
  });
  const { stdout, stderr } = await fanfold(['submit', 'job.mjs', '--output', 'json'], { cwd });
  expect(stderr).not.toMatch(/warning|error/);
  expect(JSON.parse(stdout).values).toEqual({
    unwrapped: ['Get', 'Put'],
    rooted: ['Get', 'Put'],
    lines: [
      [33, 'web1', '1'],
      [11, null, null],
    ],
  });
});

test("AWS's side files are skipped when a shell's glob names them", async () => {
  const files = { 'r-1.csv': 'k,v\na,1\n', 'r-Manifest.json': '{"assemblyId":"x"}\n' };
  const { stdout, stderr } = await fanfold(['run', ...Object.keys(files), '--output', 'json'], {
    cwd: folderWith(files),
  });
  expect(JSON.parse(stdout).rows).toEqual([{ count: 1 }]);
  expect(stdout + stderr).toContain('cost report manifest');
});
