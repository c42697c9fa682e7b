// The driver's side of saveAsTextFile. Workers can write only to the work folder, and only the driver knows which
// attempts were committed, so it copies their pieces to the destination.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import { FanfoldError } from '../../errors.js';
import type { JobContext } from '../../protocol/job.js';
import type { Storage } from '../../storage/types.js';
import { isS3, parseS3 } from '../../storage/uri.js';
import type { StagedPiece, SaveStep } from '../plan.js';
import type { SavedText } from '../values.js';

const SUCCESS_MARKER = '_SUCCESS';
const PART_DIGITS = 5;
/** A part, the marker, or the draft of either that a killed driver left. */
const OWN_FILE = /^\.?(part-\d+|_SUCCESS)(\.\w+\.tmp)?$/;
const PARTS_AT_ONCE = 4;

/** A save with its destination made absolute. */
export function placed(step: SaveStep, folder: string): SaveStep {
  const { destination } = step;
  return { ...step, destination: isS3(destination) ? destination.replace(/\/+$/, '') : resolve(folder, destination) };
}

/** Before the job starts, so that no work is wasted. */
export async function checkDestinations(steps: SaveStep[], storage: Storage): Promise<void> {
  for (const step of steps) {
    const { destination, single } = step;
    if (steps.some((other) => other !== step && `${other.destination}/`.startsWith(`${destination}/`))) {
      throw new FanfoldError('usage', `the job saves to ${destination} twice`, {
        hint: 'Give each a path of its own.',
      });
    }
    if (single && isS3(destination) && parseS3(destination).key === '') {
      throw new FanfoldError('usage', `${destination} names a bucket, but a single file needs a key`);
    }
    await filesToReplace(step, storage, false);
  }
}

export function savedText({ destination, single }: SaveStep, pieces: StagedPiece[]): SavedText {
  const files = single ? [destination] : [...new Set(pieces.map(({ part }) => partUri(destination, part)))];
  return { files, lines: pieces.reduce((total, { lines }) => total + lines, 0) };
}

/** Safe to repeat after a crash: marks in the job's own folder say how far it got. */
export async function publish(step: SaveStep, pieces: StagedPiece[], job: JobContext, storage: Storage): Promise<void> {
  const [begun, finished] = ['begun', 'finished'].map((mark) => `${job.localFolder}/saves/${step.section}-${mark}`);
  if (await storage.stat(finished!)) return;
  const old = await filesToReplace(step, storage, (await storage.stat(begun!)) !== undefined);
  await storage.put(begun!, []);

  const write = (uri: string, own: StagedPiece[]): Promise<void> =>
    storage.write(uri, contentsOf(own, job.workFolder, storage));
  if (step.single) await write(step.destination, pieces);
  else {
    const marker = `${step.destination}/${SUCCESS_MARKER}`;
    // The marker goes first and comes back last, so that it never vouches for a mixture.
    if (old.length > 0) for (const uris of [[marker], old]) await storage.remove(uris);
    const parts = new Map<number, StagedPiece[]>();
    for (const piece of pieces) parts.set(piece.part, [...(parts.get(piece.part) ?? []), piece]);
    const queue = parts.entries();
    const copyParts = async (): Promise<void> => {
      for (const [part, own] of queue) await write(partUri(step.destination, part), own);
    };
    await Promise.all(Array.from({ length: PARTS_AT_ONCE }, copyParts));
    await storage.put(marker, []);
  }
  await storage.put(finished!, []);
}

/** Throws unless all that is at the destination may go. `begun`: this job may have left parts there itself. */
async function filesToReplace(step: SaveStep, storage: Storage, begun: boolean): Promise<string[]> {
  const { destination, single, overwrite } = step;
  const refusal = (problem: string, hint: string): FanfoldError =>
    new FanfoldError('setup', `cannot save to ${destination}: ${problem}`, { hint });
  const mayOverwrite = 'Choose another path, remove it, or pass { overwrite: true } to saveAsTextFile.';

  const isBucket = isS3(destination) && parseS3(destination).key === '';
  const isFile = !isBucket && (await storage.stat(destination)) !== undefined;
  if (single) {
    if (isFile && !overwrite) throw refusal('it exists', mayOverwrite);
    if (!isFile && !isS3(destination) && existsSync(destination)) throw refusal('it is a folder', 'Name a file.');
    return [];
  }
  if (isFile) throw refusal('it is a file', 'Name a folder for the parts, or pass { single: true }.');

  const uris = (await storage.list(destination)).map(({ uri }) => uri);
  const names = uris.map((uri) => uri.slice(destination.length + 1));
  const foreign = names.find((name) => !OWN_FILE.test(name));
  if (foreign !== undefined) throw refusal(`it holds other files, such as ${foreign}`, 'Choose an empty folder.');
  const isUnfinished = begun && !names.includes(SUCCESS_MARKER);
  if (names.length > 0 && !overwrite && !isUnfinished) throw refusal('it holds the output of a job', mayOverwrite);
  return uris;
}

async function* contentsOf(pieces: StagedPiece[], workFolder: string, storage: Storage): AsyncGenerator<Uint8Array> {
  for (const { path, checksum } of pieces) {
    if (path === undefined) continue;
    const bytes = await storage.get(`${workFolder}/${path}`);
    if (crc32(bytes) !== checksum) {
      throw new FanfoldError('changed', `the saved text in ${workFolder}/${path} fails its checksum`, {
        hint: 'Run the job again.',
      });
    }
    yield bytes;
  }
}

function partUri(folder: string, part: number): string {
  return `${folder}/part-${String(part).padStart(PART_DIGITS, '0')}`;
}
