import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { resolveInputs } from '../../src/storage/inputs.js';
import { fileIdentity, fileState, isCopyOf } from '../../src/storage/local-pin.js';
import { createStorage } from '../../src/storage/storage.js';
import { folderWith } from '../support/files.js';
import { drain, LISTING_CASES, LISTING_TREE } from './cases.js';

const resolve = (inputs: string[], allowEmpty = false) =>
  resolveInputs(inputs, { spoolFolder: () => folderWith(), allowEmpty });
const namesIn = async (folder: string, ...inputs: string[]) =>
  (await resolve(inputs.map((input) => `${folder}/${input}`))).map((file) => relative(folder, file.name));

describe('local inputs', () => {
  test.each(LISTING_CASES)('%s', async (_, inputs, expected) => {
    expect(await namesIn(folderWith(LISTING_TREE), ...inputs)).toEqual(expected);
  });

  test('a glob works below a folder with brackets in its name', async () => {
    expect(await namesIn(folderWith({ 'run [1]/a.csv': 'x' }), 'run [1]/*.csv')).toEqual(['run [1]/a.csv']);
  });

  test('links are followed, but no file is read twice and no loop is walked', async () => {
    const folder = folderWith({ 'in/a.log': 'a', 'other/b.log': 'b' });
    fs.symlinkSync('a.log', join(folder, 'in/latest.log'));
    fs.symlinkSync('../other', join(folder, 'in/more'));
    fs.symlinkSync('.', join(folder, 'in/loop'));
    expect(await namesIn(folder, 'in')).toEqual(['in/a.log', 'in/more/b.log']);
  });

  test('a broken link is an error, not a file fewer', async () => {
    const folder = folderWith({ 'a.log': 'a' });
    fs.symlinkSync('gone', join(folder, 'b.log'));
    await expect(resolve([folder])).rejects.toThrow(/b\.log: no such file/);
  });

  test.each([
    ['nope.csv', /no such file or folder: .*nope\.csv/],
    ['*.tsv', /no files match .*\*\.tsv/],
    ['out', /no files to read in .*out/],
  ])('%s names nothing', async (input, message) => {
    const path = join(folderWith({ 'out/_SUCCESS': '' }), input);
    await expect(resolve([path])).rejects.toMatchObject({ kind: 'input', message: expect.stringMatching(message) });
    expect(await resolve([path], true)).toEqual([]);
  });

  test.skipIf(process.platform === 'win32')('a pipe is copied, so that it can be read again', async () => {
    const pipe = join(folderWith(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    spawn('sh', ['-c', 'printf abc > "$0"', pipe]);
    const [file] = await resolve([pipe]);
    expect(file).toMatchObject({ name: pipe, size: 3 });
    expect(String(await drain(createStorage().open(file, 1, 3)))).toBe('bc');
  });
});

describe('a pinned file', () => {
  const TEXT = 'a line of a log\n'.repeat(10_000);
  const pinned = async () => {
    const path = join(folderWith({ 'a.log': TEXT }), 'a.log');
    fs.utimesSync(path, 1000, 1000);
    return (await resolve([path]))[0];
  };
  const inPlace: [string, (path: string) => void][] = [
    ['truncated', (path) => fs.truncateSync(path, 10)],
    ['rewritten', (path) => fs.writeFileSync(path, TEXT.toUpperCase() + 'more\n')],
    ['edited', (path) => fs.writeFileSync(path, `${TEXT.slice(0, 9000)}X${TEXT.slice(9001)}`)],
  ];
  const replace = (path: string) => {
    fs.writeFileSync(`${path}.new`, TEXT);
    fs.renameSync(`${path}.new`, path);
  };

  test.each([...inPlace, ['replaced', replace], ['removed', fs.rmSync]])('fails once %s', async (how, change) => {
    const file = await pinned();
    change(file.uri);
    expect(() => createStorage().open(file, 0, file.size)).toThrow(
      expect.objectContaining({ kind: 'changed', message: expect.stringContaining(`a.log was ${how}`) }),
    );
  });

  test.each(inPlace)('fails if %s while it is read', async (_, change) => {
    const file = await pinned();
    const stream = createStorage().open(file, 0, file.size);
    await stream.read(Buffer.alloc(100));
    change(file.uri);
    await expect(drain(stream)).rejects.toMatchObject({ kind: 'changed' });
  });

  test.each(['a.log', 'a.log.gz'])('that has long been quiet, as %s, survives a chmod but no write', async (name) => {
    const folder = folderWith({ [name]: TEXT });
    fs.utimesSync(join(folder, name), 1000, 1000);
    vi.setSystemTime(Date.now() + 3_600_000);
    onTestFinished(() => void vi.useRealTimers());
    const [file] = await resolve([folder]);
    expect(file.changedAt).toBeDefined();
    fs.chmodSync(file.uri, 0o600);
    expect(String(await drain(createStorage().open(file, 0, file.size)))).toBe(TEXT);
    fs.writeFileSync(file.uri, TEXT.toUpperCase());
    expect(() => createStorage().open(file, 0, file.size)).toThrow(expect.objectContaining({ kind: 'changed' }));
  });

  test('is read to its pinned size after an append', async () => {
    const file = await pinned();
    fs.appendFileSync(file.uri, 'later\n');
    expect(String(await drain(createStorage().open(file, 0, file.size)))).toBe(TEXT);
  });

  test('is recognised after a rename, and so is its copy', async () => {
    const file = await pinned();
    fs.renameSync(file.uri, `${file.uri}.1`);
    fs.copyFileSync(`${file.uri}.1`, `${file.uri}.2`);
    const [renamed, copy] = await resolve([`${file.uri}.*`]);
    expect(fileIdentity(renamed)).toBe(fileIdentity(file));
    expect([file, renamed, copy].map(({ uri }) => fileState(file, uri))).toEqual(['missing', 'same', 'replaced']);
    expect([file, copy].map(({ uri }) => isCopyOf(file, uri))).toEqual([false, true]);
  });
});
