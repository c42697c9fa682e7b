import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openDelta } from '../../src/protocol/delta-header.js';
import { PROTOCOL_VERSION } from '../../src/protocol/task.js';
import { runTask } from '../../src/worker/run-task.js';
import { many } from '../reference/values-generator.js';
import { memoryStorage } from '../support/memory-storage.js';
import { albLine } from './samples.js';

test('a task reads many small gzip objects with one request each, several at a time', async () => {
  const FILES = 1000;
  const log = gzipSync(albLine().repeat(3));
  const { storage, files, opened } = memoryStorage(Object.fromEntries(many(FILES, (at) => [`${at}.log.gz`, log])), 100);
  let mostOpen = 0;
  const open: typeof storage.open = (...request) => {
    mostOpen = Math.max(mostOpen, opened.filter(({ closed }) => !closed).length);
    return storage.open(...request);
  };
  const slices = files.map((file) => ({ file: { ...file, uri: `s3://logs${file.uri}` }, start: 0, end: file.size }));
  const { delta, failure } = await runTask(
    {
      protocol: PROTOCOL_VERSION,
      job: 'job',
      attempt: 0,
      partition: { id: '0', index: 0, source: 0, slices },
      work: { kind: 'query', read: {}, query: { by: ['elb_status_code'], measures: [] } },
      seed: 0,
      workFolder: '/work',
      inlineLimit: Infinity,
    },
    { storage: { ...storage, open } },
  );
  expect(failure).toBeUndefined();
  expect(openDelta(delta!).metrics.matched).toBe(3 * FILES);
  expect(opened.map(({ closed }) => closed)).toEqual(many(FILES, () => true));
  expect(mostOpen).toBeGreaterThan(4);
  expect(mostOpen).toBeLessThan(FILES / 10);
});
