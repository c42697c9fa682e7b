// Bundles and checks a job once, however often the program runs it.
import { statSync } from 'node:fs';
import { FanfoldError } from '../../errors.js';
import { sha256 } from '../../protocol/broadcast.js';
import { encodeBundle, type Bundle } from '../bundle.js';
import { originOf, readSource, type AnyJob } from '../job.js';
import { bundleJob, testFileRefusal, type BundleInputs } from './bundler.js';

/** `task.file`, or `file` taken apart from an object. A false match only makes for more partitions. */
const READS_FILE_NAME = /\.file\b|[{,]\s*file\s*[,}:]/;

export interface PreparedBundle {
  bundle: Bundle;
  bytes: Uint8Array;
  hash: string;
  readsFileName: boolean;
}

const cache = new WeakMap<AnyJob, { prepared: PreparedBundle; inputs: BundleInputs; stamp: string }>();

/** For a job that the driver loads from the bundle too, so that it sees just what the tasks do. */
export async function bundleFile(path: string): Promise<PreparedBundle> {
  return prepare((await bundleJob(path)).bundle);
}

/** For a job that the program has imported. Once bundled, it stays as imported, whatever becomes of its files. */
export async function bundleLoadedJob(job: AnyJob): Promise<PreparedBundle> {
  const cached = cache.get(job);
  if (cached && cached.stamp === stampOf(cached.inputs)) return cached.prepared;
  const [{ bundle, inputs }, { analyseJob }] = await Promise.all([
    bundleJob(job.file, job.ordinal),
    import('./scopes/captures.js'),
  ]);
  checkUnedited(job, bundle, inputs);
  const { isTestFile, refusal } = analyseJob(bundle, String(job.definition));
  if (isTestFile) throw testFileRefusal(bundle.file);
  if (refusal) throw refusal;
  const prepared = prepare(bundle);
  cache.set(job, { prepared, inputs, stamp: stampOf(inputs) });
  return prepared;
}

function prepare(bundle: Bundle): PreparedBundle {
  const bytes = encodeBundle(bundle);
  return { bundle, bytes, hash: sha256(bytes), readsFileName: READS_FILE_NAME.test(bundle.code) };
}

/** What the program has not loaded, and so may change between two runs. */
function stampOf({ lazy }: BundleInputs): string {
  return JSON.stringify([process.argv, lazy.map(modifiedAt)]);
}

function modifiedAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/** The driver would merge with the code that it imported, while the tasks ran the code that is on disk. */
function checkUnedited(job: AnyJob, { file }: Bundle, { eager }: BundleInputs): void {
  const origin = originOf(job);
  if (origin === undefined) return;
  const edited = eager.find((path) => {
    if (path === file) return readSource(path) !== origin.source;
    // A time in the future is another clock's, and proves nothing.
    const time = Math.floor(modifiedAt(path));
    return time > origin.definedAt && time <= Date.now();
  });
  if (edited === undefined) return;
  throw new FanfoldError('usage', `${edited} was edited after this program imported the job`, {
    hint: 'Start the program again, so that the driver and the tasks run the same code.',
  });
}
