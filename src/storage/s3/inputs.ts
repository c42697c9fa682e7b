import { FanfoldError } from '../../errors.js';
import { noMatch } from '../errors.js';
import { failedWith } from '../http/retries.js';
import type { Glob } from '../listing/glob.js';
import { passesFilter, Selection } from '../listing/selection.js';
import { DATA_FILES, looksLikeGlob, SKIPPED_FILES_HINT } from '../listing/selector.js';
import { refuseEnclosingTables } from '../listing/table-formats.js';
import type { InputFile, InputOptions } from '../types.js';
import { byName, parseS3, s3Uri } from '../uri.js';
import { archived } from './errors.js';
import { headObject, isInArchiveClass, listPage } from './listing.js';
import { ParallelLister } from './parallel-listing.js';
import type { RequestContext } from './requests.js';
import { Walk } from './walk.js';

/** As with a path: an object of that name, or else a folder of that name, or else a glob. */
export async function resolveS3(input: string, options: InputOptions): Promise<InputFile[]> {
  const { requests = { gets: 0, puts: 0 }, signal, noSignRequest, requesterPays } = options;
  const context = { requests, signal, access: { noSignRequest, requesterPays } };
  const { bucket, key } = parseS3(input);
  if (!/^[\w.-]+$/.test(bucket)) {
    throw new FanfoldError('usage', `${input} does not name one bucket`, { hint: 'Write s3://bucket/prefix.' });
  }
  const isFolder = key === '' || key.endsWith('/');
  const folder = isFolder ? key : `${key}/`;
  const [object, mayBeFolder] = await Promise.all([
    // Whoever may list only below some prefix is denied every name that does not exist, and the listing will tell.
    isFolder ? undefined : headObject(context, input).catch(unlessRefused),
    // The filter would read a pattern such as month=* as a value, so that name is tried as a folder only if it is one.
    !looksLikeGlob(key) || namesIn(context, s3Uri(bucket, folder), 1).then((names) => names.length > 0),
    // Loaded while those wait.
    looksLikeGlob(key) && import('../listing/glob.js'),
  ]);
  if (object?.archived) throw archived(input);
  const named = (file: InputFile): InputFile[] => (passesFilter(file.name, options) ? [file] : []);
  // Some tools mark a folder with an empty object of the same name.
  if (object && object.file.size > 0) return named(object.file);

  const below = mayBeFolder ? select(context, bucket, [{ base: folder, selector: DATA_FILES }], options) : undefined;
  let files = await (object ? below?.catch(unlessRefused) : below);
  if (!files && object) return named(object.file);
  if (!files && looksLikeGlob(key))
    files = await select(context, bucket, (await import('../listing/glob.js')).parseGlob(key), options);

  if (files || options.allowEmpty) return files ?? [];
  if (looksLikeGlob(key)) throw noMatch(input);
  // If the object was there but could not be read, say that instead.
  if (!isFolder) await headObject(context, input);
  throw new FanfoldError('input', `no such object, and no objects to read below it: ${input}`, {
    hint: `Check the key. To read every key that starts with it, add * and quote it. ${SKIPPED_FILES_HINT}`,
  });
}

function unlessRefused(error: unknown): undefined {
  if (!failedWith(error, 400, 403)) throw error;
}

/**
 * Takes all that it needs from listings: there is no request for each object. Undefined if nothing is there, and
 * empty if the filter left nothing.
 */
async function select(
  context: RequestContext,
  bucket: string,
  globs: Glob[],
  options: InputOptions,
): Promise<InputFile[] | undefined> {
  const lister = new ParallelLister(context);
  const selections = await Promise.all(
    globs.map(async ({ base, selector }) => {
      const [uri, selection] = [s3Uri(bucket, base), new Selection(options)];
      if (selection.keepsFolder(uri)) await new Walk(lister, selection).visit({ uri, selector });
      return selection;
    }),
  );
  const files = selections.flatMap((selection) => selection.finish()).sort(byName);
  if (files.length === 0) return selections.some(({ pruned }) => pruned) ? [] : undefined;

  const wholeFolders = globs.filter(({ selector }) => selector === DATA_FILES).map(({ base }) => s3Uri(bucket, base));
  await refuseEnclosingTables(
    files,
    (folder) => namesIn(context, folder),
    (folder) => wholeFolders.some((whole) => folder.startsWith(whole)),
  );
  // Objects are restored in bulk, so one stands for all here. Any other that is not fails when it is read.
  const cold = files.find(isInArchiveClass);
  if (cold && (await headObject(context, cold.uri))?.archived) throw archived(cold.uri);
  return files;
}

/** From the first page alone; none where listing is denied. */
async function namesIn(context: RequestContext, prefix: string, maxKeys?: number): Promise<string[]> {
  const page = await listPage(context, { prefix, maxKeys }).catch(unlessRefused);
  return page?.objects.map(({ uri }) => uri.slice(prefix.length)) ?? [];
}
