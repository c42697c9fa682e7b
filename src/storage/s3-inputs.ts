import { FanfoldError } from '../errors.js';
import { noMatch } from './errors.js';
import { parseGlob } from './glob.js';
import { archived } from './s3-errors.js';
import { headObject, listObjects } from './s3-listing.js';
import { failedWith, type Caller } from './s3-requests.js';
import { DATA_FILES, looksLikeGlob, selects, SKIPPED_FILES_HINT, type Selector } from './selector.js';
import type { InputOptions, InputFile } from './types.js';
import { byName, parseS3, s3Uri } from './uri.js';

/** As with a path: an object of that name, or else a folder of that name, or else a glob. */
export async function resolveS3(input: string, options: InputOptions): Promise<InputFile[]> {
  const caller = { requests: options.requests ?? { gets: 0, puts: 0 } };
  const { bucket, key } = parseS3(input);
  if (!/^[\w.-]+$/.test(bucket)) {
    throw new FanfoldError('usage', `${input} does not name one bucket`, { hint: 'Write s3://bucket/prefix.' });
  }
  const isFolder = key === '' || key.endsWith('/');
  // Whoever may list only below some prefix is denied every name that does not exist, and the listing will tell.
  const object = isFolder ? undefined : await headObject(caller, input).catch(unlessRefused);
  if (object?.archived) throw archived(input);
  // Some tools mark a folder with an empty object of the same name.
  if (object && object.file.size > 0) return [object.file];

  const below = select(caller, s3Uri(bucket, isFolder ? key : `${key}/`), '', DATA_FILES);
  let files = (await (object ? below.catch(unlessRefused) : below)) ?? [];
  if (files.length === 0 && object) return [object.file];
  if (files.length === 0 && looksLikeGlob(key)) files = await selectByGlob(caller, bucket, key);

  if (files.length > 0 || options.allowEmpty) return files.sort(byName);
  if (looksLikeGlob(key)) throw noMatch(input);
  // If the object was there but could not be read, say that instead.
  if (!isFolder) await headObject(caller, input);
  throw new FanfoldError('input', `no such object, and no objects to read below it: ${input}`, {
    hint: `Check the key. To read every key that starts with it, add * and quote it. ${SKIPPED_FILES_HINT}`,
  });
}

function unlessRefused(error: unknown): undefined {
  if (!failedWith(error, 400, 403)) throw error;
}

async function selectByGlob(caller: Caller, bucket: string, pattern: string): Promise<InputFile[]> {
  let files: InputFile[] = [];
  for (const { base, stem, selector } of parseGlob(pattern)) {
    files = files.concat(await select(caller, s3Uri(bucket, base), stem, selector));
  }
  return files;
}

/** Takes all that it needs from the listing: there is no request for each object. */
async function select(caller: Caller, folder: string, stem: string, selector: Selector): Promise<InputFile[]> {
  const files: InputFile[] = [];
  let restored = false;
  for await (const { file, cold } of listObjects(caller, folder + stem)) {
    if (!selects(selector, file.uri.slice(folder.length))) continue;
    // Objects are restored in bulk, so one stands for all here. Any other that is not fails when it is read.
    if (cold && !restored) {
      if ((await headObject(caller, file.uri))?.archived) throw archived(file.uri);
      restored = true;
    }
    files.push(file);
  }
  return files;
}
