import { readdirSync, readSync, realpathSync, statSync, type Dirent, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { FanfoldError } from '../errors.js';
import { fileError, isMissing, noMatch } from './errors.js';
import { passesFilter, Selection } from './listing/selection.js';
import { DATA_FILES, looksLikeGlob, SKIPPED_FILES_HINT, type Selector } from './listing/selector.js';
import { refuseEnclosingTables } from './listing/table-formats.js';
import { pinFile, pinForOneJob, withOpenFile } from './local-pin.js';
import type { InputFile, InputOptions } from './types.js';
import { byName } from './uri.js';

const STANDARD_INPUT = ['-', '/dev/stdin', '/dev/fd/0'];

export function isStandardInput(input: string): boolean {
  return STANDARD_INPUT.includes(input);
}

/** A name that exists is taken as it is, whatever characters it holds; only otherwise is it tried as a glob. */
export async function resolveLocal(input: string, options: InputOptions): Promise<InputFile[]> {
  const stats = isStandardInput(input) ? undefined : statIfThere(input);
  if (isStandardInput(input) || (stats && isStream(input, stats))) {
    const { spoolPipe } = await import('./spool.js');
    return [await spoolPipe(isStandardInput(input) ? undefined : input, options)];
  }
  if (stats?.isFile()) return passesFilter(input, options) ? pinNamedFile(input, options) : [];

  const roots = stats ? [{ base: input.replace(/\/?$/, '/'), selector: DATA_FILES }] : await globRoots(input);
  // Only a watch allows an empty input, and it follows its files through appends and rotation by their fingerprints.
  const watched = options.allowEmpty ?? false;
  const pin = watched ? pinFile : pinForOneJob;
  const selections = roots.map(({ base, selector }) => {
    const walk = { selection: new Selection(options), ignoreMissing: watched, pin, ancestors: [] };
    if (walk.selection.keepsFolder(base)) visitFolder(base, selector, walk);
    return walk.selection;
  });
  const files = selections.flatMap((selection) => selection.finish());
  if (files.length === 0 && !options.allowEmpty && !selections.some(({ pruned }) => pruned))
    throw nothingAt(input, stats);
  await refuseEnclosingTables(files, namesIn);
  return files.sort(byName);
}

interface Walk {
  selection: Selection;
  /** Pass over what has gone since it was listed, as files in a watched folder do. */
  ignoreMissing: boolean;
  pin: typeof pinFile;
  /** The real paths of the folders being walked, to get out of a loop of links. */
  ancestors: string[];
}

async function globRoots(input: string): Promise<{ base: string; selector: Selector }[]> {
  if (!looksLikeGlob(input)) return [];
  const { parseGlob } = await import('./listing/glob.js');
  const pattern = input.replaceAll(sep, '/');
  const folder = existingFolder(pattern);
  return parseGlob(pattern.slice(folder.length))
    .map(({ base, selector }) => ({ base: folder + base, selector }))
    .filter(({ base }) => statIfThere(base || '.'));
}

/** The longest leading part that is a real folder, whose name may well hold brackets or braces. */
function existingFolder(pattern: string): string {
  let folder = pattern;
  do folder = folder.slice(0, folder.slice(0, -1).lastIndexOf('/') + 1);
  while (folder !== '' && !statIfThere(folder));
  return folder;
}

function pinNamedFile(path: string, { allowEmpty }: InputOptions): InputFile[] {
  try {
    return [pinFile(realpathSync.native(path), path)];
  } catch (error) {
    if (isMissing(error) && allowEmpty) return [];
    throw fileError(error, 'read', path);
  }
}

/** `folder` is the path as the user would type it, with a slash at the end; empty for the current folder. */
function visitFolder(folder: string, selector: Selector, walk: Walk): void {
  let real: string;
  let entries: Dirent[];
  try {
    real = realpathSync.native(folder || '.');
    if (walk.ancestors.includes(real)) return;
    entries = readdirSync(real, { withFileTypes: true });
  } catch (error) {
    if (isMissing(error) && (walk.ignoreMissing || !selector.accepts)) return;
    throw fileError(error, 'read', folder || '.');
  }
  const { selection } = walk;
  const inside = { ...walk, ancestors: [...walk.ancestors, real] };
  const realFolder = real.endsWith(sep) ? real : real + sep;
  for (const entry of entries) {
    const { name } = entry;
    const path = folder + name;
    try {
      // Only a link costs a look of its own: the listing gives the type, and the folder the real path.
      const isLink = entry.isSymbolicLink();
      const type = isLink && selector.enter(name) ? statSync(path) : entry;
      if (type.isDirectory()) {
        const below = selection.enterFolder(selector, folder, name);
        if (below) visitFolder(`${path}/`, below, inside);
      } else if (type.isFile() && selection.takesFile(selector, folder, name)) {
        selection.add(walk.pin(isLink ? realpathSync.native(path) : realFolder + name, path));
      }
    } catch (error) {
      if (!isMissing(error) || (!walk.ignoreMissing && selector.enter(name)?.accepts))
        throw fileError(error, 'read', path);
    }
  }
}

/** None where the folder cannot be listed. */
async function namesIn(folder: string): Promise<string[]> {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw fileError(error, 'read', path);
  }
}

/** What can be read only once or has no known length: pipes, devices, and generated files as under /proc. */
function isStream(path: string, stats: Stats): boolean {
  if (stats.isDirectory()) return false;
  if (!stats.isFile() || path.startsWith('/dev/fd/')) return true;
  if (stats.size > 0) return false;
  try {
    return withOpenFile(path, (file) => readSync(file, Buffer.alloc(1))) > 0 && statSync(path).size === 0;
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}

function nothingAt(input: string, stats: Stats | undefined): FanfoldError {
  if (stats) return new FanfoldError('input', `no files to read in ${input}`, { hint: SKIPPED_FILES_HINT });
  if (looksLikeGlob(input)) return noMatch(input);
  const hint = /^\w+:\/\//.test(input)
    ? 'The URLs that can be read are s3://, https:// and http://. Pipe any other to standard input, named as -.'
    : `Check the path; relative paths start from ${process.cwd()}.`;
  return new FanfoldError('input', `no such file or folder: ${input}`, { hint });
}
