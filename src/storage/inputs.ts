import { ancillaryKind } from './listing/ancillary.js';
import { countAncillary } from './listing/skipped.js';
import { isStandardInput, resolveLocal } from './local-inputs.js';
import type { InputFile, InputOptions } from './types.js';
import { isS3, isUrl } from './uri.js';

/** Lists one input. */
export type Lister = (options: InputOptions) => Promise<InputFile[]>;

/**
 * Lists and pins the files that paths, folders, globs, S3 prefixes, URLs and pipes stand for: in the order of the
 * inputs, and by name within each. A file that is named twice, or also through a link, appears once.
 * `listWith` lets the caller list each input in its own way, and more than once.
 */
export async function resolveInputs(
  inputs: string[],
  options: InputOptions,
  listWith = (list: Lister) => list(options),
): Promise<InputFile[]> {
  const files: InputFile[] = [];
  const seen = new Set<string>();
  const named = new Set<InputFile>();
  for (const input of new Set(inputs.map((input) => (isStandardInput(input) ? '-' : input)))) {
    for (const file of await listWith((own) => resolveOne(input, own))) {
      if (seen.has(file.uri)) continue;
      seen.add(file.uri);
      files.push(file);
      if (file.name === input || `./${file.name}` === input) named.add(file);
    }
  }
  return withoutNamedAncillary(files, named, options);
}

/** A shell's glob names each file of a folder, so what AWS left among them is skipped as a listing would skip it. */
function withoutNamedAncillary(files: InputFile[], named: Set<InputFile>, { skipped }: InputOptions): InputFile[] {
  const ancillary = new Set(files.length > 1 ? [...named].filter(({ name }) => ancillaryKind(name)) : []);
  if (ancillary.size === 0 || files.every(({ name }) => ancillaryKind(name))) return files;
  for (const { name } of ancillary) if (skipped) countAncillary(skipped, ancillaryKind(name)!.name, name);
  return files.filter((file) => !ancillary.has(file));
}

async function resolveOne(input: string, options: InputOptions): Promise<InputFile[]> {
  if (isS3(input)) return (await import('./s3/inputs.js')).resolveS3(input, options);
  if (isUrl(input)) return (await import('./http/url.js')).resolveUrl(input, options);
  return resolveLocal(input, options);
}
