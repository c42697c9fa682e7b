import { isStandardInput, resolveLocal } from './local-inputs.js';
import type { InputFile, InputOptions } from './types.js';
import { isS3 } from './uri.js';

/**
 * Lists and pins the files that paths, folders, globs, S3 prefixes and pipes stand for: in the order of the inputs,
 * and by name within each. A file that is named twice, or also through a link, appears once.
 */
export async function resolveInputs(inputs: string[], options: InputOptions): Promise<InputFile[]> {
  const files = new Map<string, InputFile>();
  for (const input of new Set(inputs.map((input) => (isStandardInput(input) ? '-' : input)))) {
    const resolve = isS3(input) ? (await import('./s3-inputs.js')).resolveS3 : resolveLocal;
    for (const file of await resolve(input, options)) if (!files.has(file.uri)) files.set(file.uri, file);
  }
  return [...files.values()];
}
