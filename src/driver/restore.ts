// What a resume checks and reads back before it runs anything: the pinned inputs and the committed deltas.
import { FanfoldError, toFailure } from '../errors.js';
import { fetchSegments } from '../protocol/delta-header.js';
import type { Delta } from '../protocol/delta.js';
import { shellCommand } from '../shell.js';
import { changed } from '../storage/errors.js';
import { resolveInputs } from '../storage/inputs.js';
import type { InputFile, Storage } from '../storage/types.js';
import { isS3 } from '../storage/uri.js';
import { interrupted, unlessInterrupted } from './interruption.js';
import type { JournalBytes } from './journal/frames.js';
import type { Committed } from './journal/records.js';
import { isFinished, restoreCommits, type Recovery } from './journal/recovery.js';
import { isRemote } from './partition.js';
import { filesOf } from './sources.js';
import type { Settings } from './types.js';

/** Passes each committed delta that is still whole to `merge`. The other partitions stay open in the ledger. */
export async function restoreJob(
  recovery: Recovery,
  journal: JournalBytes,
  { storage, signal }: { storage: Storage; signal?: AbortSignal },
  merge: (delta: Delta) => Promise<void>,
): Promise<Committed> {
  const checkInputs = (): Promise<void> => unlessInterrupted(signal, () => checkPins(recovery, storage));
  const finished = isFinished(recovery.lastProgress);
  if (!finished) await checkInputs();
  const journalled = recovery.commits.size;
  const committed = await restoreCommits(recovery, journal, {
    usable: storedDeltaCheck(recovery, storage),
    merge: async (delta) => {
      if (signal?.aborted) throw interrupted(signal);
      await merge(delta);
    },
  });
  // A finished job needs its inputs only to make up for deltas that are gone.
  if (finished && committed.partitions < journalled) {
    await checkInputs().catch((cause: unknown) => {
      throw toFailure(cause).kind === 'changed' ? resultLost(recovery.job.id, cause) : cause;
    });
  }
  return committed;
}

function resultLost(id: string, cause: unknown): FanfoldError {
  const message = `job ${id} finished, but its whole result is no longer stored, and ${toFailure(cause).message}`;
  const hint = `Run it anew, or see its first rows with: ${shellCommand('fanfold', 'show', id)}`;
  return new FanfoldError('changed', message, { hint, cause });
}

/** Every input, also those whose partitions are all committed: a result must not mix two versions of the data. */
async function checkPins({ plan, partitions, lastRun }: Recovery, storage: Storage): Promise<void> {
  const files = filesOf(partitions);
  // Opening a local file checks its pin.
  for (const file of files) if (!isRemote(file)) storage.open(file, 0, 0).close();
  const remote = files.filter(isRemote);
  if (remote.length === 0) return;
  const current = new Map((await listAgain(plan, lastRun.settings, storage)).map((file) => [file.uri, file]));
  for (const { uri, name, size, version, s3 } of remote) {
    const now = current.get(uri) ?? (await storage.stat(uri, s3));
    if (now?.version !== version || now.size !== size) throw changed(name, now ? 'was replaced' : 'was removed');
  }
}

/** A listing of what the job named, and of what it uploaded, saves a request for each object. */
async function listAgain(
  { sources, workFolder }: Recovery['plan'],
  { noSignRequest, requesterPays }: Settings,
  storage: Storage,
): Promise<InputFile[]> {
  const inputs = sources.flatMap((source) => ('inputs' in source ? source.inputs : []));
  const named = inputs.filter((input) => isS3(input));
  const listed = await resolveInputs(named, {
    spoolFolder: () => workFolder,
    allowEmpty: true,
    noSignRequest,
    requesterPays,
    requests: storage.requests,
  });
  return named.length < inputs.length ? [...listed, ...(await storage.list(workFolder))] : listed;
}

/** S3 keeps what it has accepted, so a listing is enough. A local file may have been caught by a power cut. */
function storedDeltaCheck({ plan, lastProgress }: Recovery, storage: Storage): (delta: Delta) => Promise<boolean> {
  let listing: Promise<Map<string, number>> | undefined;
  return async ({ location = '', size, sections }) => {
    if (isS3(location)) {
      listing ??= storage.list(plan.workFolder).then((files) => new Map(files.map((file) => [file.uri, file.size])));
      if ((await listing).get(location) !== size) return false;
    }
    const suspect = !isS3(location) || lastProgress?.end?.failure?.message.includes(location);
    try {
      for (const { segments } of suspect ? sections : []) await fetchSegments(location, segments, storage);
      return true;
    } catch {
      return false;
    }
  };
}
