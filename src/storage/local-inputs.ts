import { readdirSync, readSync, realpathSync, statSync, type Stats } from 'node:fs';
import { sep } from 'node:path';
import { FanfoldError } from '../errors.js';
import { fileError, isMissing, noMatch } from './errors.js';
import { pinFile, withOpenFile } from './local-pin.js';
import { DATA_FILES, looksLikeGlob, SKIPPED_FILES_HINT, type Selector } from './selector.js';
import type { InputOptions, InputFile } from './types.js';
import { byName } from './uri.js';

const STANDARD_INPUT = ['-', '/dev/stdin', '/dev/fd/0'];

export function isStandardInput(input: string): boolean {
  return STANDARD_INPUT.includes(input);
}

/** A name that exists is taken as it is, whatever characters it holds; only otherwise is it tried as a glob. */
export async function resolveLocal(input: string, options: InputOptions): Promise<InputFile[]> {
  const stats = isStandardInput(input) ? undefined : statIfThere(input);
  if (isStandardInput(input) || (stats && isStream(input, stats))) {
    const { spool } = await import('./spool.js');
    return [await spool(isStandardInput(input) ? undefined : input, options.spoolFolder())];
  }
  const files: InputFile[] = [];
  const walk = { files, tolerant: options.allowEmpty ?? false, ancestors: [] };
  if (stats) visit(input, DATA_FILES, walk);
  else if (looksLikeGlob(input)) await visitGlob(input, walk);
  if (files.length === 0 && !options.allowEmpty) throw nothingAt(input, stats);
  return files.sort(byName);
}

interface Walk {
  files: InputFile[];
  /** Pass over what has gone since it was listed, as files in a watched folder do. */
  tolerant: boolean;
  /** The real paths of the folders being walked, to get out of a loop of links. */
  ancestors: string[];
}

async function visitGlob(input: string, walk: Walk): Promise<void> {
  const { parseGlob } = await import('./glob.js');
  const pattern = input.replaceAll(sep, '/');
  const folder = existingFolder(pattern);
  for (const { base, selector } of parseGlob(pattern.slice(folder.length))) {
    if (statIfThere(folder + base || '.')) visit(folder + base, selector, walk);
  }
}

/** The longest leading part that is a real folder, whose name may well hold brackets or braces. */
function existingFolder(pattern: string): string {
  let folder = pattern;
  do folder = folder.slice(0, folder.slice(0, -1).lastIndexOf('/') + 1);
  while (folder !== '' && !statIfThere(folder));
  return folder;
}

/** `name` is the path as the user would type it; empty for the current folder. */
function visit(name: string, selector: Selector, walk: Walk): void {
  const path = name || '.';
  try {
    const stats = statSync(path);
    if (stats.isFile() && selector.accepts) walk.files.push(pinFile(realpathSync.native(path), name));
    if (!stats.isDirectory()) return;
    const real = realpathSync.native(path);
    if (walk.ancestors.includes(real)) return;
    const inside = { ...walk, ancestors: [...walk.ancestors, real] };
    const prefix = name === '' || name.endsWith('/') ? name : `${name}/`;
    for (const entry of readdirSync(path)) {
      const next = selector.enter(entry);
      if (next) visit(prefix + entry, next, inside);
    }
  } catch (error) {
    if (isMissing(error) && (walk.tolerant || !selector.accepts)) return;
    throw fileError(error, 'read', path);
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
    ? 'The only URLs that can be read are s3://bucket/key. Pipe any other to standard input, named as -.'
    : `Check the path; relative paths start from ${process.cwd()}.`;
  return new FanfoldError('input', `no such file or folder: ${input}`, { hint });
}
