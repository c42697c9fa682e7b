import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { readFrames } from '../../src/driver/journal/frames.js';
import { JobReader, listJobs } from '../../src/driver/journal/history.js';
import { jobFolder, jobIds, journalPath } from '../../src/driver/journal/home.js';
import { acquireLock, isLocked } from '../../src/driver/journal/lock.js';
import { pruneIfDue, pruneJobs, RETENTION } from '../../src/driver/journal/prune.js';
import { bytesOf } from '../simulation/world.js';
import { ROOT } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { standIn } from '../support/stand-in/for-test.js';
import { afterCommits, interruptedSales, resumeSales, SALES, SALES_ROWS, sumSales } from './support.js';

const DAY_SECONDS = 24 * 3600;

const salesFile = () => join(folderWith({ 'sales.csv': SALES }), 'sales.csv');

beforeEach(() => void vi.stubEnv('FANFOLD_HOME', folderWith()));
afterEach(() => vi.unstubAllEnvs());

/** A finished job's journal, and its frames after the plan. */
async function finishedJournal() {
  const { id, plan } = await sumSales(salesFile());
  const journal = readFileSync(journalPath(id));
  const frames = [...readFrames(bytesOf(journal))].slice(2);
  return { id, journal, frames, partitions: plan.partitions };
}

/** Resumes, checks the answer, and gives the partitions that had to be committed again. */
async function partitionsRunBy(id: string) {
  const ran: string[] = [];
  const { result, metrics } = await resumeSales(id, {
    onEvent: ({ attempt }) => attempt?.status === 'committed' && ran.push(attempt.partition),
  });
  expect([result.rows, metrics.read]).toEqual([SALES_ROWS, 12]);
  expect(new JobReader(id).summary().status).toBe('done');
  return ran;
}

describe('recovery', () => {
  test('a tail that is torn in any frame costs only the commits that were lost', async () => {
    const { id, journal, frames, partitions } = await finishedJournal();
    for (const { end } of frames.slice(1)) {
      for (const length of [end - 30, end - 1, end]) {
        writeFileSync(journalPath(id), journal.subarray(0, length));
        const kept = frames.filter((frame) => frame.end <= length && frame.record.commit).length;
        expect(await partitionsRunBy(id)).toHaveLength(partitions - kept);
      }
    }
  });

  test('a damaged delta is run again, and the commits after it stand', async () => {
    const { id, journal, frames } = await finishedJournal();
    const { record, attachment } = frames.filter((frame) => frame.record.commit)[2];
    journal[attachment.start + attachment.length - 1] ^= 1;
    writeFileSync(journalPath(id), journal.subarray(0, frames.at(-2).end));
    expect(await partitionsRunBy(id)).toEqual([record.commit.partition]);
  });

  test('a journal without its plan, or of a later version, is refused', async () => {
    const { id, journal } = await finishedJournal();
    writeFileSync(journalPath(id), journal.with(3, 2));
    await expect(resumeSales(id)).rejects.toThrow('format version 2; expected 1');
    writeFileSync(journalPath(id), journal.subarray(0, 200));
    await expect(resumeSales(id)).rejects.toThrow(/no complete plan/);
    expect(listJobs()).toEqual([]);
  });

  test('a journal of format version 1 is read and resumed', async () => {
    const aws = await standIn();
    aws.put('s3://data/sales.csv', SALES);
    const journal = `${ROOT}test/driver/fixtures/journal-v1`;
    const [{ record }] = readFrames(bytesOf(readFileSync(journal)));
    cpSync(journal, journalPath(record.id));
    expect(listJobs()).toMatchObject([{ status: 'interrupted', resumable: true, progress: { partitionsDone: 2 } }]);
    expect(await partitionsRunBy(record.id)).toEqual(['2', '3', '4', '5']);
  });
});

describe('pinned inputs', () => {
  const CHANGES = {
    replaced(path: string) {
      writeFileSync(`${path}.new`, SALES);
      renameSync(`${path}.new`, path);
    },
    rewritten: (path: string) => writeFileSync(path, SALES.replaceAll('tea', 'ale')),
    truncated: (path: string) => truncateSync(path, 50),
    removed: (path: string) => rmSync(path),
  };

  test.each(Object.entries(CHANGES))('a file %s during a job, or before a resume, fails it', async (how, change) => {
    const refusal = { kind: 'changed', resumable: false, message: expect.stringContaining(`sales.csv was ${how}`) };
    const [first, second] = [salesFile(), salesFile()];
    await expect(
      sumSales(
        first,
        afterCommits(2, () => change(first)),
      ),
    ).rejects.toMatchObject(refusal);
    const id = await interruptedSales(second);
    change(second);
    await expect(resumeSales(id)).rejects.toMatchObject(refusal);
  });

  test('what is appended after the start is left out', async () => {
    const file = salesFile();
    const id = await interruptedSales(file);
    writeFileSync(file, 'late,1\n', { flag: 'a' });
    expect((await resumeSales(id)).result.rows).toEqual(SALES_ROWS);
  });

  test('an object replaced during a job, or before a resume, fails it', async () => {
    const aws = await standIn();
    const uri = 's3://data/sales.csv';
    const refusal = { kind: 'changed', message: expect.stringContaining(uri) };
    aws.put(uri, SALES);
    const id = await interruptedSales(uri);
    const replace = () => aws.put(uri, SALES.replaceAll('tea', 'ale'));
    await expect(sumSales(uri, afterCommits(2, replace))).rejects.toMatchObject(refusal);
    await expect(resumeSales(id)).rejects.toMatchObject(refusal);
  });
});

describe('the lock', () => {
  test('of two drivers that resume one job, one is refused and the other finishes', async () => {
    const id = await interruptedSales(salesFile());
    const [first, second] = await Promise.allSettled([resumeSales(id), resumeSales(id)]);
    expect(first.value.result.rows).toEqual(SALES_ROWS);
    expect(second.reason.message).toBe(`job ${id} is already running in process ${process.pid}`);
  });

  test('a driver that was killed before it wrote its lock keeps no other out', () => {
    const folder = folderWith({ 'lock.0': '' });
    const lock = acquireLock(folder, 'it');
    expect(() => acquireLock(folder, 'it')).toThrow(`in process ${process.pid}`);
    lock.release();
  });

  test('a holder on another machine counts for as long as it touches its lock', () => {
    const folder = folderWith({ 'lock.0': 'held {"pid":1,"place":"elsewhere"}\n' });
    utimesSync(join(folder, 'lock.0'), Date.now() / 1000 + DAY_SECONDS, Date.now() / 1000 + DAY_SECONDS);
    expect(() => acquireLock(folder, 'it')).toThrow('it is already running');
    utimesSync(join(folder, 'lock.0'), 0, 0);
    const lock = acquireLock(folder, 'it');
    expect(isLocked(folder)).toBe(true);
    lock.release();
    expect(isLocked(folder)).toBe(false);
  });
});

describe('pruning', () => {
  function pastJob(number: number, idleDays: number, bytes = 1) {
    const id = `20200101-000000-${String(number).padStart(4, '0')}`;
    mkdirSync(jobFolder(id), { recursive: true });
    writeFileSync(journalPath(id), Buffer.alloc(bytes));
    const usedAt = Date.now() / 1000 - idleDays * DAY_SECONDS;
    utimesSync(journalPath(id), usedAt, usedAt);
    return id;
  }

  test('the least recently used go first, but never one that is running', () => {
    const [running, , recent] = [pastJob(0, 9), pastJob(1, 5), pastJob(2, 1)];
    const lock = acquireLock(jobFolder(running), running);
    pruneJobs({ ...RETENTION, jobs: 2 });
    expect(jobIds()).toEqual([running, recent]);
    pruneJobs({ ...RETENTION, jobs: 0 });
    lock.release();
    expect(jobIds()).toEqual([running]);
  });

  test('a large job goes for its size only after a day', () => {
    const [today] = [pastJob(0, 0, 2000), pastJob(1, 2, 2000)];
    pruneJobs({ ...RETENTION, bytes: 1000 });
    expect(jobIds()).toEqual([today]);
  });

  test('a new job removes those past the age limit, and looks at most once an hour', async () => {
    const [, resumedLately] = [pastJob(0, 31), pastJob(1, 29)];
    const { id } = await sumSales(salesFile());
    expect(jobIds()).toEqual([resumedLately, id]);
    const old = pastJob(2, 31);
    pruneIfDue();
    expect(jobIds()).toContain(old);
  });
});
