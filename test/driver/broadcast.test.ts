import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { removeUnusedBroadcasts, storeLocally, storeRemotely } from '../../src/driver/job-files.js';
import { homeFolder, newJobId } from '../../src/driver/journal/home.js';
import { broadcastPath, createBroadcast } from '../../src/protocol/broadcast.js';
import { createStorage } from '../../src/storage/storage.js';
import { loadBroadcast } from '../../src/task/broadcast-cache.js';

const storage = createStorage();

async function stored(text: string, jobs: number) {
  const bytes = Buffer.from(text);
  const { hash } = createBroadcast(bytes);
  const folders = Array.from({ length: jobs }, (_, job) => `${homeFolder()}/jobs/${text}-${job}`);
  for (const folder of folders) {
    mkdirSync(folder, { recursive: true });
    await storeLocally(broadcastPath(hash), bytes, folder, storage);
  }
  return { hash, folders, paths: folders.map((folder) => `${folder}/${broadcastPath(hash)}`) };
}

test('local jobs share one file, which goes with the last of them', async () => {
  const { hash, folders, paths } = await stored('shared', 2);
  expect(statSync(paths[0]).ino).toBe(statSync(paths[1]).ino);
  for (const folder of folders) {
    expect(readdirSync(`${homeFolder()}/broadcasts`)).toContain(hash);
    rmSync(folder, { recursive: true });
    removeUnusedBroadcasts();
  }
  expect(readdirSync(`${homeFolder()}/broadcasts`)).not.toContain(hash);
});

test("a day's jobs upload it once, and a job of an earlier day renews it", async () => {
  const puts = [];
  const bucket = { put: async (uri) => void puts.push(uri), stat: async (uri) => puts.includes(uri) || undefined };
  const [[path, bytes]] = Object.entries(createBroadcast(Buffer.from('x')).files);
  for (const id of [newJobId(), newJobId(), '20200101-000000-aaaa', '20200101-000000-aaaa']) {
    await storeRemotely(path, () => bytes, `s3://work/jobs/${id}`, bucket);
  }
  expect(puts.map((uri) => uri.includes('/jobs/shared-20200101/'))).toEqual([false, true, true]);
});

test('it is decoded once, unless it was changed, and is verified first', async () => {
  const { hash, folders, paths } = await stored('decoded', 2);
  const decode = vi.fn((bytes) => [Buffer.from(bytes).toString()]);
  const load = (folder) =>
    loadBroadcast(hash, { name: 'list', decode, isIntact: (list) => list.length === 1 }, folder, storage);
  expect(await load(folders[0])).toBe(await load(folders[1]));
  (await load(folders[0])).push('changed');
  const fresh = await load(folders[0]);
  expect([fresh, decode.mock.calls.length]).toEqual([['decoded'], 2]);
  fresh.pop();
  writeFileSync(paths[0], 'damaged');
  await expect(load(folders[0])).rejects.toThrow('does not match its hash');
});
